#include "plugin.h"

#include <epan/exceptions.h>
#include <epan/expert.h>

/* Only these are handed on. Others are not safe: application/dns-message would come back to us. */
static const struct {
    const char *pattern;
    const char *media_type; /* as Wireshark knows it */
} allowed[] = {
    {"application/json", "application/json"},
    {"application/*+json", "application/json"},
    {"application/xml", "application/xml"},
    {"text/xml", "application/xml"},
    {"*+xml", "application/xml"},
    {"image/png", "image/png"},
    {"image/gif", "image/gif"},
    {"image/jpeg", "image/jpeg"},
};

static expert_field ei_unreadable = {UNREGISTERED, UNREGISTERED};
static int ett_object = UNREGISTERED;

void media_register(int protocol)
{
    static ei_register_info experts[] = {
        {&ei_unreadable,
         {"uridoa.doa.unreadable", PI_UNDECODED, PI_NOTE,
          "The data is cut off, or is not what its media type says", EXPFILL}},
    };
    static int *const subtrees[] = {&ett_object};
    expert_register_field_array(expert_register_protocol(protocol), experts, G_N_ELEMENTS(experts));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}

static const char *allowed_type(const uridoa_record *record)
{
    g_autofree char *essence = uridoa_doa_media_essence(record);
    for (size_t row = 0; essence != NULL && row < G_N_ELEMENTS(allowed); row++) {
        if (g_pattern_match_simple(allowed[row].pattern, essence)) {
            return allowed[row].media_type;
        }
    }
    return NULL;
}

/* False if it rejects the object. Some throw, which must not cost the records after it; some take
 * no bytes; and JSON's hands the object on as lines of text. */
static bool call_safely(dissector_handle_t dissector, tvbuff_t *object, packet_info *pinfo,
                        proto_tree *tree)
{
    volatile bool finished = false;
    TRY
    {
        finished = call_dissector_only(dissector, object, pinfo, tree, NULL) > 0 &&
                   GPOINTER_TO_INT(wmem_list_frame_data(wmem_list_tail(pinfo->layers))) !=
                       proto_get_id_by_filter_name("data-text-lines");
    }
    CATCH_BOUNDS_AND_DISSECTOR_ERRORS
    {
    }
    ENDTRY;
    return finished;
}

bool media_dissect(proto_item *data, packet_info *pinfo, const dns_message *located,
                   const uridoa_record *record)
{
    const char *media_type = allowed_type(record);
    dissector_table_t table = find_dissector_table("media_type");
    dissector_handle_t dissector =
        media_type != NULL && table != NULL ? dissector_get_string_handle(table, media_type) : NULL;
    if (dissector == NULL) {
        return false;
    }
    tvbuff_t *object =
        tvb_new_subset_length(located->source, located->start + (int)record->doa.data.offset,
                              (int)record->doa.data.length);
    const char *protocol_name = pinfo->current_proto;
    const char *match = pinfo->match_string;
    bool writable = col_get_writable(pinfo->cinfo, -1);
    pinfo->match_string = media_type;
    col_set_writable(pinfo->cinfo, -1, FALSE);
    bool finished = call_safely(dissector, object, pinfo, proto_item_add_subtree(data, ett_object));
    col_set_writable(pinfo->cinfo, -1, writable);
    pinfo->match_string = match;
    pinfo->current_proto = protocol_name;
    if (!finished) {
        expert_add_info(pinfo, data, &ei_unreadable);
    }
    return true;
}
