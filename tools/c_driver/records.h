/* Reads and writes 64-bit numbers in binary. The generated fields.h names the block's fields. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fields.h"

static int64_t get(void)
{
    int64_t value;
    if (fread(&value, sizeof value, 1, stdin) != 1) {
        exit(ferror(stdin) != 0);
    }
    return value;
}

static void put(int64_t value)
{
    fwrite(&value, sizeof value, 1, stdout);
}

#define GET(record, field) (record).field = get();
#define PUT(record, field) put((record).field);
