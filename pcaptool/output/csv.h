/* Cells of CSV (RFC 4180). */
#ifndef OUTPUT_CSV_H
#define OUTPUT_CSV_H

/* Puts safe text in quotes, in such a way that no spreadsheet runs it as a formula. */
void put_cell(const char *text);

#endif
