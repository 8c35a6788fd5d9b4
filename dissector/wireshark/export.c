/* File > Export Objects, and --export-objects uridoa,DIR. */
#include "plugin.h"

#include <epan/export_object.h>

static export_object_entry_t *entry_for(const uridoa_record *record, uint32_t frame)
{
    char owner[URIDOA_NAME_TEXT_SIZE];
    const uridoa_doa *doa = &record->doa;
    export_object_entry_t *entry = g_new0(export_object_entry_t, 1);
    entry->pkt_num = frame;
    entry->hostname = g_strdup(uridoa_name_format(&record->owner, owner));
    entry->content_type =
        uridoa_text_escape(record->bytes + doa->media_type.offset, doa->media_type.length);
    entry->filename = uridoa_object_file_name(record);
    entry->payload_len = doa->data.length;
    entry->payload_data = g_memdup2(record->bytes + doa->data.offset, doa->data.length);
    return entry;
}

static tap_packet_status list_objects(void *listener, packet_info *pinfo,
                                      epan_dissect_t *dissection, const void *data AND_TAP_FLAGS)
{
    (void)dissection;
    export_object_list_t *list = listener;
    const dns_message *located = data;
    tap_packet_status status = TAP_PACKET_DONT_REDRAW;
    for (size_t at = 0; at < located->message.our_records; at++) {
        uridoa_record record;
        uridoa_member_decode(&record, &located->message, &located->members[at]);
        if (uridoa_record_has_object(&record)) {
            list->add_entry(list->gui_data, entry_for(&record, pinfo->num));
            status = TAP_PACKET_REDRAW;
        }
    }
    return status;
}

int export_register(int protocol)
{
    return register_export_object(protocol, list_objects, NULL);
}
