"""The polylines, colours and phrases that the terminal, the figures and the app share."""
