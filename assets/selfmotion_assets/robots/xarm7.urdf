<?xml version="1.0"?>
<!-- The UFACTORY xArm7, from its published dimensions. π/2 is 1.5708, as UFACTORY writes it.
     The meshes come with the `meshes` extra, and serve for collisions too. -->
<robot name="xarm7">
  <material name="shell"><color rgba="0.93 0.93 0.94 1"/></material>
  <material name="flange"><color rgba="0.62 0.64 0.67 1"/></material>

  <link name="link_base">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link_base.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link1">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link1.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link2">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link2.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link3">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link3.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link4">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link4.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link5">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link5.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link6">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link6.stl"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
  <link name="link7">
    <visual>
      <geometry><mesh filename="package://example-robot-data/robots/xarm_description/meshes/xarm7/visual/link7.stl"/></geometry>
      <material name="flange"/>
    </visual>
  </link>

  <joint name="joint1" type="revolute">
    <parent link="link_base"/>
    <child link="link1"/>
    <origin xyz="0 0 0.267" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint2" type="revolute">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="0 0 0" rpy="-1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.059" upper="2.0944" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint3" type="revolute">
    <parent link="link2"/>
    <child link="link3"/>
    <origin xyz="0 -0.293 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint4" type="revolute">
    <parent link="link3"/>
    <child link="link4"/>
    <origin xyz="0.0525 0 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.19198" upper="3.927" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint5" type="revolute">
    <parent link="link4"/>
    <child link="link5"/>
    <origin xyz="0.0775 -0.3425 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint6" type="revolute">
    <parent link="link5"/>
    <child link="link6"/>
    <origin xyz="0 0 0" rpy="1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.69297" upper="3.141592653589793" effort="0" velocity="3.14"/>
  </joint>
  <joint name="joint7" type="revolute">
    <parent link="link6"/>
    <child link="link7"/>
    <origin xyz="0.076 0.097 0" rpy="-1.5708 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" effort="0" velocity="3.14"/>
  </joint>
</robot>
