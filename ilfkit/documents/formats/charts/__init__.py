"""What a chart draws, and its picture. Start at svg.py."""
