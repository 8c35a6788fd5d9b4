/* The steps of a discovery in words, once their outcomes are settled. */
#ifndef DISCOVERY_RESULT_NARRATION_H
#define DISCOVERY_RESULT_NARRATION_H

#include "base/words.h"
#include "discovery/following/discovery.h"

char *narrate_step(const discovery *disc, const discovery_step *step);
/* "kdc.example.com. (192.0.2.88)" */
char *narrate_target(const discovery *disc, const discovery_step *attempt);
/* "the password is wrong (KDC_ERR_PREAUTH_FAILED)" */
char *narrate_error(uint32_t code);
/* "no reply", "refused" or the like */
char *narrate_outcome(const discovery_step *attempt);
/* "192.0.2.54 answered" or the like */
char *narrate_wrong_answer(const discovery_step *lookup);
/* "SERVFAIL", "a referral instead of an answer" or the like */
phrase narrate_dns_error(const discovery_step *lookup);
/* "URI", "SRV" or "addresses" */
const char *narrate_question(const discovery_step *lookup);

#endif
