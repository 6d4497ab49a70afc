"""What the columns of a table hold, judged by their headers, footnotes and cells together."""
