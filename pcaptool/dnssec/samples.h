/* A signature of each algorithm that is known to be good: a key's over itself, at the root. Where
 * OpenSSL's policy refuses an algorithm, ldns says only "bogus". These tell that from a bad one. */
#ifndef DNSSEC_SAMPLES_H
#define DNSSEC_SAMPLES_H

#include <stdint.h>

#define RSA_KEY                                                                                    \
    "AwEAAdwavEHLirCDcABk2woqh5QP54hjCrix790d7xvrr7rT7CGR1i/bHMwAZji3GJFrjF4z4kMGIK5OHLDug51N"     \
    "gjCzxuEqLWBjXzJ2u7iuUET1OKVrZy0lNWtfGnBipfqKh6PD+VaZjmgFh87RbbVTqXeVecVxz2/h8t1jRtsziH+v"

static const struct {
    uint8_t algorithm;
    const char *public_key; /* both in base64 */
    const char *signature;  /* the whole RDATA */
} good_samples[] = {
    {5, RSA_KEY,
     "ADAFAAAAAAAAAAABAAAAADlsAK75vVQJqZwIN2m3hKG0t4D+LYHZzGgGlI44khB74d4JDQlEfBcIYmNw1swJe0D9"
     "+pa/Jktk/AvvyxqE5z91yuE8kXLB26JyP4k/Tak+RnN6H/riqd4OFwc8WkzPi2JG0keTiIKxYNHyVk2wcvNZ2A/8"
     "MeA4xrGF7+U0eW33tQTh"},
    {7, RSA_KEY,
     "ADAHAAAAAAAAAAABAAAAADluAApslLZFjiv0IyXseP8/zAliB3vZ1TTjFVFJlcNiGmV0NBWNXkMpgzR0X692p37d"
     "fJZysAFA1syVEHrweaqaKJam0u5KmOhqYITIyrFk84bg5azd4dk/2J4TldTSNNTKYIY6oqqtxkdzO8sulGFVuaZ3"
     "C/g3joVN3CIzbfMmIHnL"},
    {8, RSA_KEY,
     "ADAIAAAAAAAAAAABAAAAADlvAL4ijrthT5grhDLSGjihHzvkdl/1VJiJTp7H1m4n+5OHjPxSu3mKrMXiiEMuvTyX"
     "It4I/kl5vpHSu231ynBn7fC8T59AYlqu3PEaMazVrKflmOc1i+Gi0mhlfoQ1KRvw+f9mZ/7jVzfYKyHLHI0Nkk0N"
     "zIUv9s9DJiVkNTV59Wb5"},
    {10, RSA_KEY,
     "ADAKAAAAAAAAAAABAAAAADlxAE/7kSOJvfVJvZ/e5Yza+RITLXkAPl1BJNiLHBWDvQxZZgM9G+BcuXZGq5HAMTBb"
     "Lqm1ktu+M27q73SE0NARnGd669HfZGnn5pEsPzGB62dSJl4QO0lQd5dHckk+nMBUaljVHGlJ3Ujs4lKw/mU1z1lq"
     "AYQX64QfhH8OHxv19b2r"},
    {13, "p5Ssf5TE6FRr17PsdVRWQKcWTV93Zd7s3jiaglG6731tjO05PDElpHbfoKkczC/5/1D0E+p7fqZA/6zz1r9lug==",
     "ADANAAAAAAAAAAABAAAAAG0uAPv9LVVWICzWcONsNAE7m51IyUnOOLmHbDHt+rhBg6Ac4OaUSZcLtlgc7OqxTI8p"
     "N4bNV5uB0uKyLa87OhW4ea0="},
    {14,
     "HEYTQhNZ26WJpJwQkLRBOqB76vVCw0F7iETad9lan/uNqiclA/JAtmtvVXofcWTtN8uABJi9CMHaUyb1jK2yqMme"
     "hrbInMH7DhG8qvMREuyohDSw3rtHI0bBaHnGTYf2",
     "ADAOAAAAAAAAAAABAAAAAIrkAElBCk1/1p91j+c9S+jhCxQ81KcGLlcQ7dhkIHWafgjnAhV8RzA+imDxcOZElFGv"
     "z0fYdOdqpdAFA7716YuFhJZe5S9sOc72M5S97fGswNahfEDosvLbrv5vxmCFu9BPcg=="},
    {15, "yqPubR1nck5Lcu9iLNRHbhRRdxo9buk/cvoSNmUe0z8=",
     "ADAPAAAAAAAAAAABAAAAAGuWAG9fuhgYFjJOspns9GAoJm+oAHYGCJWGi+cav4pfNe71secl8iXEFsdKzTUKxFw2"
     "3x/L3t4tJ/I5dLmf1qgkKwk="},
    {16, "gph19RB5/Tacr6uFRR49yYkx9bD63+D4J9GHMgTVzTBZLMJj+qpcxW3gtTPfE5LOum6JlQinRtqA",
     "ADAQAAAAAAAAAAABAAAAAMysAFECHvWd3D4Mdh0q09+3jdfEpXV7J3rYiBC5Gl9CYOXFVGprXp4/6/+U6OPDcy2A"
     "QqpLXj/qsP3HAKycB/mm6nPrnoCQBRVHVXW5SnnJ7oRtlrZCTnp049uxkP4Cf7q5rKqBYYjmI6mye3Be6VpLtrYB"
     "AA=="},
};

#endif
