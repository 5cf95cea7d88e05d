"""The simplified approach of 2019, which without scaling is Basel 2.5. Numbers are MAR paragraphs."""
