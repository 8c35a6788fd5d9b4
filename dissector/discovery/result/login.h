/* A Kerberos login is a client's consecutive requests, each with a discovery of its own. It is an
 * array of their results. Any other discovery is a login of one. */
#ifndef DISCOVERY_RESULT_LOGIN_H
#define DISCOVERY_RESULT_LOGIN_H

#include "discovery/result/result.h"

/* The array owns its results. */
GPtrArray *login_new(void);

static inline discovery_result *login_last(const GPtrArray *login)
{
    return login->len > 0 ? login->pdata[login->len - 1] : NULL;
}

/* True if `next` is a further request of this login, which must not be empty. `password_changed`
 * is when a password server last replied to the client, or 0. */
bool login_goes_on_with(const GPtrArray *login, const discovery_result *next,
                        uint64_t password_changed);

/* The same as far as it can be told when a discovery has only just begun, at `time`. */
bool login_may_go_on(const GPtrArray *login, uint64_t time);

/* True if its next request may take as long as a user takes to type a password. */
bool login_waits_for_user(const GPtrArray *login);

/* True if the client would take only TCP targets for a request at `time`. */
bool login_needs_tcp(const GPtrArray *login, uint64_t time);

/* All its requests as one result, without the lookups that only repeat an earlier one. */
discovery_result *login_join(const GPtrArray *login);

/* Names of users and services must stay out of the reports that people hand on. */
void login_forget_principals(GPtrArray *login);

/* Adds the check for the primary KDC to the request before it. False if there was none just then.
 */
bool login_add_check(GPtrArray *login, const discovery_result *check);

#endif
