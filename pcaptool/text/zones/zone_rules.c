#include "text/zones/zone_rules.h"

#include "base/bounds.h"
#include "base/counter.h"
#include "base/scratch.h"
#include "base/table.h"
#include "capture/zone_fault.h"

/* Two root names, the serial, and four times. */
enum { SOA_SIZE = 22, SERIAL_OFFSET = 2 };

typedef struct {
    const char *file;
    uint64_t line;
    const uint8_t *bytes; /* the owner, and then the RDATA */
    uridoa_rr rr;
    uint16_t faults;
    uint8_t owner_size;
    bool guessed;
} held_record;

/* What the zone has at one name, of one type. */
typedef struct {
    uint64_t run; /* the last that had such a record; 0 for none */
    uint32_t ttl;
    bool is_signed;
    size_t size; /* of its records in a response; see measure_sets() */
} name_entry;

typedef struct {
    uint64_t records; /* of any type */
    uridoa_name apex; /* length 0 until the SOA record */
    uint32_t serial;
    uint16_t rr_class;
    uint16_t soa_faults;
    bool begins_with_soa;
    bool is_signed;
    bool is_incremental; /* as dig prints an IXFR */
    bool is_zone;        /* these two once it is closed */
    bool is_whole;
    bool lacks_hosts;
} zone_facts;

struct held_zone {
    zone_facts facts;
    GArray *held;
    guint given;
    scratch memory;
    size_t size;
    table names;
    table hosts; /* the names that have an address */
    GStringChunk *files;
    uint32_t number;
    uint64_t faults_before; /* of the text, when this zone began */
    bool with_soa;
    bool overflowed; /* so no zone of this text is known to be whole */
    uint64_t *counts;
};

held_zone *held_zone_new(bool with_soa, uint64_t *counts)
{
    held_zone *zone = g_new(held_zone, 1);
    *zone = (held_zone){.held = g_array_new(FALSE, FALSE, sizeof(held_record)),
                        .files = g_string_chunk_new(URIDOA_NAME_MAX),
                        .with_soa = with_soa};
    zone->counts = counts;
    table_init(&zone->names, sizeof(name_entry), LIMIT_TRANSFER_BYTES);
    table_init(&zone->hosts, 0, LIMIT_TRANSFER_BYTES);
    return zone;
}

void held_zone_free(held_zone *zone)
{
    g_array_unref(zone->held);
    g_string_chunk_free(zone->files);
    scratch_clear(&zone->memory);
    table_clear(&zone->names);
    table_clear(&zone->hosts);
    g_free(zone);
}

static name_entry *find(const held_zone *zone, const uint8_t *name, size_t size, uint16_t type)
{
    table_key key = table_key_of(type, name, size, NULL, 0);
    return table_find(&zone->names, &key);
}

/* The private types are those of PowerDNS and Windows, which make addresses when they are asked. */
static bool gives_address(uint16_t type)
{
    enum { TYPE_HTTPS = 65, FIRST_PRIVATE_TYPE = 65280, TYPE_SIGNING_STATE = 65534 };
    return type == URIDOA_TYPE_A || type == URIDOA_TYPE_AAAA || type == TYPE_HTTPS ||
           (type >= FIRST_PRIVATE_TYPE && type != TYPE_SIGNING_STATE);
}

static void note_name(held_zone *zone, const text_record *record)
{
    const uridoa_rr *rr = &record->item.rr;
    uint16_t type = rr->type == URIDOA_TYPE_RRSIG ? record->covered : rr->type;
    bool is_host = gives_address(rr->type);
    if (!is_host && !type_is_ours(type) && rr->type != URIDOA_TYPE_CNAME &&
        rr->type != URIDOA_TYPE_NS && rr->type != URIDOA_TYPE_DNAME) {
        return;
    }
    uridoa_name owner = record->item.owner;
    uridoa_name_lower(&owner);
    table_key key = table_key_of(is_host ? 0 : type, owner.wire, owner.length, NULL, 0);
    if (is_host) {
        zone->facts.lacks_hosts |= table_get(&zone->hosts, &key) == NULL;
        return;
    }
    name_entry *entry = table_get(&zone->names, &key);
    zone->overflowed |= entry == NULL;
    if (entry != NULL && rr->type == URIDOA_TYPE_RRSIG) {
        entry->is_signed = true;
    } else if (entry != NULL && entry->run != record->run) {
        /* A set has one TTL. BIND takes the first of the last lines that stand together. */
        *entry = (name_entry){record->run, rr->ttl, entry->is_signed, 0};
    }
}

static held_record hold(held_zone *zone, const text_item *item)
{
    uint8_t *bytes = scratch_take(&zone->memory, item->owner.length + item->size + 1);
    memcpy(bytes, item->owner.wire, item->owner.length);
    memcpy(bytes + item->owner.length, item->bytes, item->size);
    zone->size += 2 * sizeof(held_record) + item->owner.length + item->size;
    return (held_record){item->file != NULL ? g_string_chunk_insert_const(zone->files, item->file)
                                            : NULL,
                         item->line,
                         bytes,
                         item->rr,
                         item->faults,
                         item->owner.length,
                         item->guessed};
}

static void add_soa(held_zone *zone, guint index, const char *file, uint64_t line, uint32_t serial)
{
    uint8_t rdata[SOA_SIZE] = {0};
    memcpy(rdata + SERIAL_OFFSET, &(uint32_t){GUINT32_TO_BE(serial)}, sizeof serial);
    held_record soa = hold(zone, &(text_item){.file = file,
                                              .line = line,
                                              .owner = zone->facts.apex,
                                              .bytes = rdata,
                                              .size = SOA_SIZE,
                                              .rr = {.rdata.length = SOA_SIZE,
                                                     .type = URIDOA_TYPE_SOA,
                                                     .rr_class = URIDOA_CLASS_IN}});
    g_array_insert_vals(zone->held, index, &soa, zone->with_soa);
}

/* A transfer ends with its SOA record again, and people add lines after that. */
static bool take_soa(held_zone *zone, const text_record *record)
{
    zone_facts *facts = &zone->facts;
    const text_item *item = &record->item;
    uridoa_name owner = item->owner.length > 0 ? item->owner : (uridoa_name){.length = 1};
    uridoa_name_lower(&owner);
    if (facts->apex.length == 0) {
        facts->apex = owner;
        facts->begins_with_soa = facts->records == 0;
        facts->serial = record->serial;
        facts->rr_class = item->rr.rr_class;
        facts->soa_faults = item->faults;
        return true;
    }
    if (!uridoa_name_equal(&owner, &facts->apex)) {
        return false;
    }
    if (facts->records == 1 && record->serial != facts->serial) {
        facts->is_incremental = true;
        add_soa(zone, 0, item->file, item->line, facts->serial);
    }
    if (facts->is_incremental) {
        add_soa(zone, zone->held->len, item->file, item->line, record->serial);
    }
    return facts->is_incremental || record->serial == facts->serial;
}

bool held_zone_add(held_zone *zone, const text_record *record)
{
    uint16_t type = record->item.rr.type;
    if (zone->size > LIMIT_TRANSFER_BYTES) {
        zone->overflowed = true;
        return false;
    }
    if (type == URIDOA_TYPE_SOA && !take_soa(zone, record)) {
        return false;
    }
    zone->facts.records++;
    zone->facts.is_signed |= type == URIDOA_TYPE_RRSIG;
    note_name(zone, record);
    if (record->is_wanted) {
        held_record held = hold(zone, &record->item);
        g_array_append_val(zone->held, held);
    }
    return true;
}

static bool is_hidden(const held_zone *zone, const uridoa_name *owner)
{
    size_t apex_at = (size_t)owner->length - zone->facts.apex.length;
    for (size_t at = 0; at <= apex_at; at += owner->wire[at] + 1U) {
        if ((at < apex_at &&
             find(zone, owner->wire + at, owner->length - at, URIDOA_TYPE_NS) != NULL) ||
            (at > 0 &&
             find(zone, owner->wire + at, owner->length - at, URIDOA_TYPE_DNAME) != NULL)) {
            return true;
        }
    }
    return false;
}

/* ZONE_FAULT_COUNT for none. */
static zone_fault judge_place(const held_zone *zone, const uridoa_name *owner, const uridoa_rr *rr,
                              const name_entry *own)
{
    const zone_facts *facts = &zone->facts;
    if (find(zone, owner->wire, owner->length, URIDOA_TYPE_CNAME) != NULL) {
        return ZONE_BESIDE_CNAME;
    }
    if (facts->apex.length == 0) {
        return ZONE_FAULT_COUNT;
    }
    if (rr->rr_class != facts->rr_class) {
        return ZONE_OTHER_CLASS;
    }
    if (!uridoa_name_is_within(owner, &facts->apex)) {
        return ZONE_OUTSIDE;
    }
    if (is_hidden(zone, owner)) {
        return ZONE_HIDDEN;
    }
    return facts->is_signed && facts->is_whole && !own->is_signed ? ZONE_UNSIGNED
                                                                  : ZONE_FAULT_COUNT;
}

static bool leads_to_address(const held_zone *zone, const uint8_t *name, size_t size)
{
    table_key key = table_key_of(0, name, size, NULL, 0);
    return table_find(&zone->hosts, &key) != NULL ||
           find(zone, name, size, URIDOA_TYPE_CNAME) != NULL;
}

/* A sip: or mailto: target has no host here: clients look for its domain's SRV or MX records. */
static bool lacks_target(const held_zone *zone, const held_record *held, const uridoa_name *owner)
{
    const uint8_t *rdata = held->bytes + held->owner_size;
    uridoa_record record;
    uridoa_record_decode_rdata(&record, held->rr.type, rdata, (uint16_t)held->rr.rdata.length,
                               owner);
    const uridoa_target *target = uridoa_record_target(&record);
    g_autofree char *text =
        target != NULL && target->host.length > 0 && uridoa_record_is_usable(&record)
            ? uridoa_target_host(target, rdata)
            : NULL;
    uridoa_name host;
    uridoa_error error;
    if (text == NULL || g_hostname_is_ip_address(text) ||
        !uridoa_name_parse(&host, text, strlen(text), NULL, &error) ||
        !uridoa_name_is_within(&host, &zone->facts.apex) || is_hidden(zone, &host) ||
        leads_to_address(zone, host.wire, host.length)) {
        return false;
    }
    /* Each ancestor in turn gets the label of a wildcard, in place of the label before it. */
    for (size_t at = 0; host.length - at > zone->facts.apex.length;) {
        at += host.wire[at] + 1U;
        memcpy(host.wire + at - 2, "\1*", 2);
        if (leads_to_address(zone, host.wire + at - 2, host.length - at + 2)) {
            return false;
        }
    }
    return true;
}

static name_entry *find_set(const held_zone *zone, const held_record *record, uridoa_name *owner)
{
    *owner = (uridoa_name){.length = 1};
    uridoa_name_read(owner, record->bytes, record->owner_size, 0);
    uridoa_name_lower(owner);
    return find(zone, owner->wire, record->owner_size, record->rr.type);
}

static bool is_too_large(const name_entry *set, const uridoa_name *owner)
{
    return set != NULL && response_base_size(owner->length) + set->size > URIDOA_MESSAGE_MAX;
}

/* Servers keep a repeated record once. Only a set that seems too large is searched for those. */
static void measure_sets(const held_zone *zone)
{
    const held_record *records = (const held_record *)(void *)zone->held->data;
    uridoa_name owner;
    bool has_large = false;
    for (guint at = 0; at < zone->held->len; at++) {
        name_entry *set = find_set(zone, &records[at], &owner);
        if (set != NULL) {
            set->size += response_record_size(records[at].rr.rdata.length);
            has_large |= is_too_large(set, &owner);
        }
    }
    table distinct;
    table_init(&distinct, sizeof(bool), SIZE_MAX);
    for (guint at = 0; has_large && at < zone->held->len; at++) {
        const held_record *record = &records[at];
        name_entry *set = find_set(zone, record, &owner);
        if (is_too_large(set, &owner)) {
            table_key key = table_key_of(table_index_of(set), record->bytes + record->owner_size,
                                         record->rr.rdata.length, NULL, 0);
            bool *is_repeat = table_get(&distinct, &key);
            set->size -= *is_repeat ? response_record_size(record->rr.rdata.length) : 0;
            *is_repeat = true;
        }
    }
    table_clear(&distinct);
}

static void judge(const held_zone *zone, held_record *record)
{
    uridoa_name owner;
    const name_entry *own = find_set(zone, record, &owner);
    uint16_t too_large = is_too_large(own, &owner) ? 1U << ZONE_TOO_LARGE : 0;
    if (!zone->facts.is_zone || own == NULL) {
        record->faults = too_large;
        return;
    }
    /* A fragment is included where a TTL is known. If the SOA record is indented, all of it was. */
    unsigned excused = zone->facts.apex.length == 0
                           ? 1U << ZONE_NO_TTL
                           : zone->facts.soa_faults & 1U << ZONE_INDENTATION;
    owner.length = MAX(owner.length, 1);
    zone_fault place = judge_place(zone, &owner, &record->rr, own);
    record->faults = (uint16_t)((record->faults & ~excused) | too_large |
                                (place < ZONE_FAULT_COUNT ? 1U << place : 0));
    if (!zone->facts.lacks_hosts && place == ZONE_FAULT_COUNT &&
        lacks_target(zone, record, &owner)) {
        record->faults |= 1U << ZONE_TARGET_MISSING;
    }
    record->rr.ttl = own->ttl <= INT32_MAX ? own->ttl : 0; /* RFC 2181, section 8 */
}

void held_zone_close(held_zone *zone, const record_summary *text)
{
    zone_facts *facts = &zone->facts;
    /* A negative answer's SOA record stands alone. */
    bool has_servers =
        find(zone, facts->apex.wire, facts->apex.length, URIDOA_TYPE_NS) != NULL ||
        (facts->apex.length == 1 && find(zone, facts->apex.wire, 0, URIDOA_TYPE_NS) != NULL);
    facts->is_zone = !facts->is_incremental && !text->is_of_answers &&
                     (text->has_directives || (facts->apex.length > 0 && has_servers));
    /* A zone with a line missing does not show that any record is alone, or unsigned. */
    facts->is_whole = facts->is_zone && facts->apex.length > 0 && !zone->overflowed &&
                      text->faults == zone->faults_before;
    zone->faults_before = text->faults;
    facts->lacks_hosts |= !facts->is_whole || text->lacks_addresses;
    zone->counts[COUNT_ZONES_IN_PART] += facts->is_zone && facts->lacks_hosts;
    facts->lacks_hosts |= facts->apex.length == 1 && !text->has_origin;
    zone->counts[COUNT_MISPLACED_SOA] += facts->begins_with_soa && !has_servers &&
                                         !facts->is_incremental && !text->is_of_answers &&
                                         !facts->is_zone && zone->held->len > 0;
    zone->counts[COUNT_ZONES] += facts->is_zone;
    zone->counts[COUNT_ZONES_WITHOUT_ORIGIN] +=
        facts->is_zone && facts->apex.length == 1 && !text->has_origin;
    zone->counts[DROPPED_TRANSFERS] += facts->is_zone && zone->overflowed;
    measure_sets(zone);
    for (guint at = 0; at < zone->held->len; at++) {
        judge(zone, &g_array_index(zone->held, held_record, at));
    }
    if (facts->is_whole && zone->held->len > 0) {
        held_record first = g_array_index(zone->held, held_record, 0);
        held_record last = g_array_index(zone->held, held_record, zone->held->len - 1);
        add_soa(zone, 0, first.file, first.line, 0);
        add_soa(zone, zone->held->len, last.file, last.line, 0);
    }
    zone->number += facts->is_whole || facts->is_incremental;
}

bool held_zone_next(held_zone *zone, text_item *item)
{
    if (zone->given == zone->held->len) {
        zone->facts = (zone_facts){0};
        zone->size = zone->given = 0;
        g_array_set_size(zone->held, 0);
        scratch_reset(&zone->memory);
        table_clear(&zone->names);
        table_clear(&zone->hosts);
        table_init(&zone->names, sizeof(name_entry), LIMIT_TRANSFER_BYTES);
        table_init(&zone->hosts, 0, LIMIT_TRANSFER_BYTES);
        return false;
    }
    const held_record *record = &g_array_index(zone->held, held_record, zone->given++);
    *item =
        (text_item){.file = record->file,
                    .line = record->line,
                    .bytes = record->bytes + record->owner_size,
                    .size = record->rr.rdata.length,
                    .owner.length = record->owner_size,
                    .rr = record->rr,
                    .guessed = record->guessed,
                    .faults = record->faults,
                    .zone = zone->facts.is_whole || zone->facts.is_incremental ? zone->number : 0};
    memcpy(item->owner.wire, record->bytes, record->owner_size);
    return true;
}
