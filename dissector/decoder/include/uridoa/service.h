/* Service labels: the leading run of underscore labels in an owner (RFC 7553, section 4.1). */
#ifndef URIDOA_SERVICE_H
#define URIDOA_SERVICE_H

#include "uridoa/name.h"

URIDOA_BEGIN_DECLS

typedef enum {
    URIDOA_SERVICE_NONE,
    URIDOA_SERVICE_UNREGISTERED,
    URIDOA_SERVICE_TRANSPORT, /* _ftp._tcp */
    URIDOA_SERVICE_ENUM,      /* _mailto._email */
    URIDOA_SERVICE_WEB,       /* _web._http */
    URIDOA_SERVICE_WEB_HTTPS, /* _web._https, a mistake for the one above */
    URIDOA_SERVICE_KERBEROS,  /* _kerberos, _kpasswd, _kerberos-adm */
    URIDOA_SERVICE_DID,       /* any run that ends in _did */
} uridoa_service_form;

typedef struct {
    uridoa_service_form form;
    uridoa_name labels; /* as a name of their own, in lower case */
    uridoa_name base;
    const char *schemes;    /* that a target may have, between spaces; NULL for any */
    uint16_t kerberos_port; /* the default for krb5srv: over UDP and TCP */
    bool misplaced_wildcard;
} uridoa_service;

/* Fills `service` with the service labels and the base domain of `owner`. */
void uridoa_service_split(uridoa_service *service, const uridoa_name *owner);

/* Writes the labels of `service` to `text` without a final dot, such as "_ftp._tcp", and returns
 * the text. */
const char *uridoa_service_format(const uridoa_service *service, char text[URIDOA_NAME_TEXT_SIZE]);

/* Returns a few words that describe `form`. */
const char *uridoa_service_form_name(uridoa_service_form form);

/* Returns true if a target of `service` may have the `scheme` of this `length`. */
bool uridoa_service_allows(const uridoa_service *service, const char *scheme, size_t length);

/* Sets `labels` from the `length` bytes of `text`, such as "ftp/tcp", "web:http", "kerberos" or
 * "_ftp._tcp". The "E2U+" that begins a NAPTR record's Enumservice is left out. Returns false if it
 * is no service. */
bool uridoa_service_parse(uridoa_name *labels, const char *text, size_t length);

URIDOA_END_DECLS

#endif
