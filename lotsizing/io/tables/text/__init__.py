"""What a heading, a number or a date says, whichever table it is in."""
