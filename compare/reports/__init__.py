"""What all reports are made of: documents, spreadsheets, maps and plots."""
