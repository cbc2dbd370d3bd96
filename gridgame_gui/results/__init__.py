"""What a run hands back: plain data that the window, the report and the JSON all show."""
