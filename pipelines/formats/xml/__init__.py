"""Safe, streamed reading of XML, for NeTEx and railML. Start at `stream`."""
