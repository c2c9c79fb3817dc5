"""Files of poses, as spreadsheets and other tools write them."""
