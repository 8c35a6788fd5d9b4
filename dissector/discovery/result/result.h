/* How one discovery went: a client's way from a URI lookup to the connections that it tried. */
#ifndef DISCOVERY_RESULT_RESULT_H
#define DISCOVERY_RESULT_RESULT_H

#include "base/address.h"
#include "discovery/following/outcome.h"

#include <uridoa/finding.h>

/* Worst first. */
typedef enum { VERDICT_FAILED, VERDICT_REACHED, VERDICT_UNKNOWN, VERDICT_COUNT } discovery_verdict;

/* The names that JSON and partial results give these. */
extern const char *const verdict_keys[VERDICT_COUNT];
extern const char *const reply_keys[REPLY_KIND_COUNT];
extern const char *const step_kind_keys[STEP_KIND_COUNT];
extern const char *const step_outcome_keys[STEP_OUTCOME_COUNT];

/* Times are nanoseconds. Every text is safe to show. A frame is 0 in a partial result. */
typedef struct {
    step_kind kind;
    step_outcome outcome;
    uint64_t frame;
    uint64_t offset; /* from the result's start */
    uint64_t duration;
    char *text;
    uint64_t answer_frame; /* of a lookup that was answered; else 0 */
} result_step;

typedef struct {
    address host;
    uint16_t port;
    transport transport;
} endpoint;

typedef struct {
    uridoa_finding code;
    uint64_t frame;
    char *message;
    char *rdata;        /* of the URI record concerned, or "" */
    char *remedy;       /* NULL, unless the evidence calls for another than the usual one */
    address host;       /* of the attempt that it is about; else zeros */
    endpoint dead_host; /* the place that the remedy takes for dead; else zeros */
} result_finding;

typedef struct {
    discovery_verdict verdict;
    address client;
    char *name;
    char *remark; /* what a reader must know besides, such as why the verdict is unknown; or "" */
    uint64_t first_frame; /* which also tells it from other discoveries; 0 in a partial result */
    uint64_t start;
    uint64_t duration;
    uint64_t lost;   /* in waiting for what failed, or had to be retried */
    address reached; /* these four only if the verdict is that */
    uint16_t port;
    transport transport;
    target_reply reply;
    bool without_uri; /* a Kerberos request that no URI lookup led to; the name is its SRV name or
                         "" */
    char *principal;  /* these two as in a kerberos_request; see login_forget_principals() */
    bool is_for_service;
    bool overlaps; /* another discovery of the same client and name, so its times are not sure */
    bool is_bare;  /* the capture shows nothing but its lookups, and nothing wrong with them */
    GArray *steps;
    GArray *findings; /* worst first */
} discovery_result;

/* The caller sets the name and the remark, which the result then owns. */
discovery_result *result_new(void);
discovery_result *result_copy(const discovery_result *result);
void result_free(discovery_result *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(discovery_result, result_free)

static inline const char *result_finding_remedy(const result_finding *finding)
{
    return finding->remedy != NULL ? finding->remedy
                                   : uridoa_finding_describe(finding->code)->remedy;
}

/* Adds a copy, unless the result has it already, and keeps the worst first. */
void result_add_finding(discovery_result *result, const result_finding *added);

/* True if the KDC refused the request. KDC_ERR_WRONG_REALM is no refusal once the client has gone
 * on to another realm, which result_take_as_referral() notes. */
bool result_is_refused(const discovery_result *result);
void result_take_as_referral(discovery_result *result);

/* How long a step held the client up. One that failed does so until the next begins. */
uint64_t result_step_wait(const discovery_result *result, size_t index);

bool result_is_of_kerberos(const discovery_result *result);

/* True if it has a finding worse than a note. */
bool result_has_trouble(const discovery_result *result);

static inline bool finding_is_about_target(uridoa_finding code)
{
    static const bool about_target[URIDOA_FINDING_COUNT] = {
        [URIDOA_TARGET_NO_ADDRESS] = true,  [URIDOA_TARGET_REFUSED] = true,
        [URIDOA_TARGET_SILENT] = true,      [URIDOA_TARGET_TLS_ALERT] = true,
        [URIDOA_TARGET_ORDER] = true,       [URIDOA_TARGET_WRONG_SERVICE] = true,
        [URIDOA_TARGET_UNAVAILABLE] = true, [URIDOA_TARGET_REPLY_LOST] = true,
        [URIDOA_TARGET_SLOW] = true,        [URIDOA_TARGET_LOCAL] = true};
    return about_target[code];
}

/* True if its message has a time in it, and so differs between discoveries that are alike. */
static inline bool finding_has_time(uridoa_finding code)
{
    return code == URIDOA_LOOKUP_RETRIED || code == URIDOA_LOOKUP_SLOW ||
           code == URIDOA_TARGET_SLOW;
}

/* "ticket", "encrypted", or the name of a KRB-ERROR; NULL for another reply. */
char *reply_name(target_reply reply);

/* True if the reply only asks the client for another request. */
bool reply_asks_again(target_reply reply);

static inline bool reply_is_refusal(target_reply reply)
{
    return reply.kind == REPLY_ERROR && !reply_asks_again(reply);
}

/* About how many bytes it takes. */
size_t result_size(const discovery_result *result);

static inline const result_step *result_step_at(const discovery_result *result, size_t index)
{
    return &g_array_index(result->steps, result_step, index);
}

static inline const result_finding *result_finding_at(const discovery_result *result, size_t index)
{
    return &g_array_index(result->findings, result_finding, index);
}

#endif
