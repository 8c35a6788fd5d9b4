#include "uridoa/registry.h"

#include "rdata.h"

#include <string.h>

typedef struct {
    uint16_t number;
    const char *name;
} mnemonic;

/* IANA's "Domain Name System (DNS) Parameters". Where a number has two rows, the first is the
 * one that is written. Each table ends with an empty row. */
static const mnemonic types[] = {
    {256, "URI"},     {259, "DOA"},       {35, "NAPTR"},      {1, "A"},        {2, "NS"},
    {3, "MD"},        {4, "MF"},          {5, "CNAME"},       {6, "SOA"},      {7, "MB"},
    {8, "MG"},        {9, "MR"},          {10, "NULL"},       {11, "WKS"},     {12, "PTR"},
    {13, "HINFO"},    {14, "MINFO"},      {15, "MX"},         {16, "TXT"},     {17, "RP"},
    {18, "AFSDB"},    {19, "X25"},        {20, "ISDN"},       {21, "RT"},      {22, "NSAP"},
    {23, "NSAP-PTR"}, {24, "SIG"},        {25, "KEY"},        {26, "PX"},      {27, "GPOS"},
    {28, "AAAA"},     {29, "LOC"},        {30, "NXT"},        {31, "EID"},     {32, "NIMLOC"},
    {33, "SRV"},      {34, "ATMA"},       {36, "KX"},         {37, "CERT"},    {38, "A6"},
    {39, "DNAME"},    {40, "SINK"},       {41, "OPT"},        {42, "APL"},     {43, "DS"},
    {44, "SSHFP"},    {45, "IPSECKEY"},   {46, "RRSIG"},      {47, "NSEC"},    {48, "DNSKEY"},
    {49, "DHCID"},    {50, "NSEC3"},      {51, "NSEC3PARAM"}, {52, "TLSA"},    {53, "SMIMEA"},
    {55, "HIP"},      {56, "NINFO"},      {57, "RKEY"},       {58, "TALINK"},  {59, "CDS"},
    {60, "CDNSKEY"},  {61, "OPENPGPKEY"}, {62, "CSYNC"},      {63, "ZONEMD"},  {64, "SVCB"},
    {65, "HTTPS"},    {66, "DSYNC"},      {67, "HHIT"},       {68, "BRID"},    {99, "SPF"},
    {100, "UINFO"},   {101, "UID"},       {102, "GID"},       {103, "UNSPEC"}, {104, "NID"},
    {105, "L32"},     {106, "L64"},       {107, "LP"},        {108, "EUI48"},  {109, "EUI64"},
    {128, "NXNAME"},  {249, "TKEY"},      {250, "TSIG"},      {251, "IXFR"},   {252, "AXFR"},
    {253, "MAILB"},   {254, "MAILA"},     {255, "ANY"},       {255, "*"},      {257, "CAA"},
    {258, "AVC"},     {260, "AMTRELAY"},  {261, "RESINFO"},   {262, "WALLET"}, {263, "CLA"},
    {264, "IPN"},     {32768, "TA"},      {32769, "DLV"},     {0, NULL},
};

static const mnemonic classes[] = {
    {1, "IN"}, {3, "CH"}, {4, "HS"}, {254, "NONE"}, {255, "ANY"}, {255, "*"}, {0, NULL},
};

/* RFC 4501 wants the mnemonics of RFC 1035 recognised; dig no longer writes this one. */
static const mnemonic retired_classes[] = {{2, "CS"}, {0, NULL}};

static const mnemonic opcodes[] = {
    {0, "QUERY"}, {1, "IQUERY"}, {2, "STATUS"}, {4, "NOTIFY"}, {5, "UPDATE"}, {6, "DSO"}, {0, NULL},
};

static const mnemonic rcodes[] = {
    {0, "NOERROR"},  {1, "FORMERR"},    {2, "SERVFAIL"}, {3, "NXDOMAIN"},  {4, "NOTIMP"},
    {5, "REFUSED"},  {6, "YXDOMAIN"},   {7, "YXRRSET"},  {8, "NXRRSET"},   {9, "NOTAUTH"},
    {10, "NOTZONE"}, {11, "DSOTYPENI"}, {16, "BADVERS"}, {17, "BADKEY"},   {18, "BADTIME"},
    {19, "BADMODE"}, {20, "BADNAME"},   {21, "BADALG"},  {22, "BADTRUNC"}, {23, "BADCOOKIE"},
    {0, NULL},
};

static const char *name_of(const mnemonic *table, const char *generic, uint16_t number,
                           char spare[URIDOA_MNEMONIC_SIZE])
{
    for (; table->name != NULL; table++) {
        if (table->number == number) {
            return table->name;
        }
    }
    g_snprintf(spare, URIDOA_MNEMONIC_SIZE, "%s%u", generic, number);
    return spare;
}

static bool number_of(const mnemonic *table, const char *generic, const char *text, size_t length,
                      uint16_t *number)
{
    cursor in = cursor_over((const uint8_t *)text, length);
    for (; table->name != NULL; table++) {
        if (scan_equals(in.bytes, range_between(0, length), table->name)) {
            *number = table->number;
            return true;
        }
    }
    uint32_t value = 0;
    if (!scan_accept(&in, generic) ||
        !scan_number(in.bytes, range_between(in.at, length), UINT16_MAX, &value)) {
        return false;
    }
    *number = (uint16_t)value;
    return true;
}

const char *uridoa_type_name(uint16_t type, char spare[URIDOA_MNEMONIC_SIZE])
{
    return name_of(types, "TYPE", type, spare);
}

const char *uridoa_class_name(uint16_t rr_class, char spare[URIDOA_MNEMONIC_SIZE])
{
    return name_of(classes, "CLASS", rr_class, spare);
}

const char *uridoa_opcode_name(uint16_t opcode, char spare[URIDOA_MNEMONIC_SIZE])
{
    return name_of(opcodes, "OPCODE", opcode, spare);
}

const char *uridoa_rcode_name(uint16_t rcode, char spare[URIDOA_MNEMONIC_SIZE])
{
    return name_of(rcodes, "RCODE", rcode, spare);
}

bool uridoa_type_parse(const char *text, size_t length, uint16_t *type)
{
    return number_of(types, "TYPE", text, length, type);
}

bool uridoa_class_parse(const char *text, size_t length, uint16_t *rr_class)
{
    return number_of(classes, "CLASS", text, length, rr_class) ||
           number_of(retired_classes, "CLASS", text, length, rr_class);
}

const char *uridoa_doa_type_name(uint32_t enterprise, uint32_t type)
{
    switch (type) {
    case 0:
        return "reserved";
    case DOA_TYPE_EMAIL:
        return "contact email";
    case DOA_TYPE_WEBSITE:
        return "contact website";
    case DOA_TYPE_TELEPHONE:
        return "contact telephone";
    case DOA_TYPE_PUBLIC_KEY:
        return "public key";
    default:
        if (type >= DOA_TYPE_FIRST_PRIVATE) {
            return "private use";
        }
        return enterprise == 0 ? "unassigned" : "defined by the enterprise";
    }
}

const char *uridoa_doa_location_name(uint8_t location)
{
    switch (location) {
    case 0:
    case UINT8_MAX:
        return "reserved";
    case URIDOA_DOA_LOCAL:
        return "Local";
    case URIDOA_DOA_URI:
        return "URI";
    case URIDOA_DOA_HANDLE:
        return "HDL";
    default:
        return location >= DOA_LOCATION_FIRST_PRIVATE ? "private use" : "unassigned";
    }
}
