"""`explain`, which shows the linear model of a problem step by step."""
