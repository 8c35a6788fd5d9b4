#include "field_writer.h"

#include "uridoa/dns_uri.h"
#include "uridoa/registry.h"

#include <glib.h>

void field_put(field_writer *out, uridoa_field field)
{
    g_autofree char *text = NULL;
    if (field.text == NULL && uridoa_field_describe(field.id)->kind == URIDOA_VALUE_TEXT) {
        text = uridoa_text_escape(out->bytes + field.range.offset, field.range.length);
        field.text = text;
    }
    field.part = out->part;
    out->visit(&field, out->context);
}

void field_put_number(field_writer *out, uridoa_field_id id, uridoa_range range, uint32_t number,
                      const char *meaning)
{
    if (range.length > 0) {
        field_put(out,
                  (uridoa_field){.id = id, .range = range, .number = number, .meaning = meaning});
    }
}

void field_put_text(field_writer *out, uridoa_field_id id, uridoa_range range)
{
    if (range.length > 0) {
        field_put(out, (uridoa_field){.id = id, .range = range});
    }
}

void field_put_derived(field_writer *out, uridoa_field_id id, uridoa_range range, const char *text)
{
    field_put(out, (uridoa_field){.id = id, .range = range, .text = text, .derived = true});
}

void field_put_name(field_writer *out, uridoa_field_id id, uridoa_range range,
                    const uridoa_name *name)
{
    char text[URIDOA_NAME_TEXT_SIZE];
    field_put_derived(out, id, range, uridoa_name_format(name, text));
}

void field_put_address(field_writer *out, const uridoa_rr *rr, const uridoa_name *owner)
{
    uridoa_service service;
    uridoa_service_split(&service, owner);
    bool has_service = service.form != URIDOA_SERVICE_NONE;
    if (has_service && (rr->type == URIDOA_TYPE_URI || rr->section == URIDOA_QUESTION)) {
        char text[URIDOA_NAME_TEXT_SIZE];
        field_put(out, (uridoa_field){.id = URIDOA_FIELD_SERVICE,
                                      .range = rr->owner,
                                      .derived = true,
                                      .text = uridoa_service_format(&service, text),
                                      .meaning = uridoa_service_form_name(service.form)});
        field_put_name(out, URIDOA_FIELD_BASE_DOMAIN, rr->owner, &service.base);
    }
    g_autofree char *uri = uridoa_dns_uri_format(NULL, owner, rr->rr_class, rr->type);
    field_put_derived(out, URIDOA_FIELD_DNS_URI, rr->owner, uri);
}

void uridoa_question_fields(const uridoa_rr *question, const uridoa_name *name,
                            uridoa_field_visitor *visit, void *context)
{
    field_writer out = {.visit = visit, .context = context};
    field_put_address(&out, question, name);
}
