"""ResultFile=report.html: one page that needs no other file and makes no request."""
