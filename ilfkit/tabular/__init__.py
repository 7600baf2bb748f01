"""The one reader of users' tables: text files, workbooks, Parquet and data frames."""
