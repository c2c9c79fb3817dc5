<?xml version="1.0"?>
<!-- A seven-joint arm with everything that URDF allows to be odd or left out. -->
<robot name="awkward">
  <link name="world"/>
  <link name="pedestal"/>
  <link name="shoulder">
    <inertial>
      <origin xyz="0.1 0.2 0.3" rpy="0.4 0.5 0.6"/>
      <mass value="2"/>
      <inertia ixx="1" iyy="2" izz="2.5" ixy="0.1" ixz="0.2" iyz="0.3"/>
    </inertial>
  </link>
  <link name="upper"/>
  <link name="sleeve"/>
  <link name="elbow"/>
  <link name="bracket"/>
  <link name="forearm"/>
  <link name="wrist"/>
  <link name="palm">
    <inertial>
      <origin xyz="0.01 0 0.05" rpy="1 -0.5 2"/>
      <mass value="1"/>
      <inertia ixx="1" iyy="1.5" izz="2" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="left_pad"/>
  <link name="right_pad"/>

  <joint name="spin" type="continuous">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0.02 0 0.1"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="0" effort="1" velocity="1"/>
  </joint>
  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="pedestal"/>
    <origin xyz="0.1 -0.2 0.3" rpy="0.1 0.2 0.3"/>
    <axis xyz="0 0 0"/>
  </joint>
  <joint name="pan" type="revolute">
    <parent link="pedestal"/>
    <child link="shoulder"/>
    <axis xyz="0 0 5"/>
    <limit lower="-3" upper="3" effort="1" velocity="1"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="shoulder"/>
    <child link="upper"/>
    <origin xyz="0.05 0 0.2" rpy="0 1.5707963267948966 0.7"/>
    <axis xyz="1 2 -2"/>
    <limit lower="-2" upper="2" effort="1" velocity="1"/>
  </joint>
  <joint name="extend" type="prismatic">
    <parent link="upper"/>
    <child link="sleeve"/>
    <origin rpy="0.3 0 0"/>
    <axis xyz="0 -0.6 0.8"/>
    <limit lower="0.1" upper="0.5" effort="1" velocity="1"/>
  </joint>
  <joint name="bend" type="revolute">
    <parent link="sleeve"/>
    <child link="elbow"/>
    <origin xyz="0 0.1 0.3"/>
    <limit upper="2.5" effort="1" velocity="1"/>
  </joint>
  <joint name="offset" type="fixed">
    <parent link="elbow"/>
    <child link="bracket"/>
    <origin xyz="0.03 0 0.1" rpy="0.2 -1.5707963267948966 0"/>
  </joint>
  <joint name="twist" type="continuous">
    <parent link="bracket"/>
    <child link="forearm"/>
    <origin xyz="1e-1 0 +.05"/>
    <axis xyz="0 0.7071 0.7071"/>
  </joint>
  <joint name="nod" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0.1 0.2"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-2" upper="2" effort="1" velocity="1"/>
  </joint>
  <joint name="pinch" type="prismatic">
    <parent link="palm"/>
    <child link="left_pad"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.04" effort="1" velocity="1"/>
  </joint>
  <joint name="follow" type="prismatic">
    <parent link="palm"/>
    <child link="right_pad"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.1" upper="0" effort="1" velocity="1"/>
    <mimic joint="pinch" multiplier="-2" offset="-0.01"/>
  </joint>

  <transmission name="pan_drive">
    <type>transmission_interface/SimpleTransmission</type>
    <joint name="pan"><hardwareInterface>EffortJointInterface</hardwareInterface></joint>
  </transmission>
  <ros2_control name="drives" type="system">
    <joint name="lift"><command_interface name="position"/></joint>
  </ros2_control>
  <gazebo reference="palm">
    <joint name="loop" type="revolute"><parent>palm</parent><child>world</child></joint>
    <sensor:camera name="eye"/>
  </gazebo>
</robot>
