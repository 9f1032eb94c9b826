"""The tables that users open in a spreadsheet, and bring back."""
