"""The headings of users' tables. Every word and sign of one counts."""
