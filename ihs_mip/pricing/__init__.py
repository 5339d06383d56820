"""What two nodes pay each other at given hubs, computed for eight hubs at once."""
