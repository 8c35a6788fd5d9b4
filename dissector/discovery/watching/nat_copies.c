#include "discovery/watching/nat_copies.h"

#include "base/bounds.h"

typedef struct {
    address source;
    uint8_t hop_limit;
} original;

expiring_map *nat_copies_new(void)
{
    return expiring_map_new((expiring_map_config){.value_size = sizeof(original),
                                                  .most = LIMIT_QUERIES / 16,
                                                  .timeout = LIMIT_TRANSLATION_WAIT});
}

bool nat_copies_take(expiring_map *recent, const flow_tuple *tuple, link_sender sender,
                     uint32_t identity, uint64_t time)
{
    if (sender.hop_limit == 0) {
        return false;
    }
    expiring_map_key key = {.hosts = {tuple->destination},
                            .id = identity,
                            .detail = (uint64_t)tuple->transport << 16 | tuple->destination_port};
    original *first = expiring_map_add(recent, &key, time);
    if (first->hop_limit == sender.hop_limit + 1 &&
        !address_equal(&first->source, &tuple->source)) {
        return true;
    }
    *first = (original){tuple->source, sender.hop_limit};
    return false;
}
