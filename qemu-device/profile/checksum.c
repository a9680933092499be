/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The checksum of the capability table, by which a migration stream is known to
 * be of the same card.
 *
 * It must stay the same when records grow. Fields past those of the first
 * release therefore count only if they are not 0. It must also stay the same
 * when a shipped set of rules is corrected, so such a set counts by its name.
 * The guest's driver keeps the rules that it has read, until it is loaded anew.
 */
#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "qemu/crc32c.h"
#include "builder.h"

/*
 * The first release counted the rules of its sets instead. A CRC is linear, so
 * their effect on it is that of as many zeros, and then an XOR with a constant.
 */
typedef struct MgfxFirstSet {
    const char *name;
    uint32_t words, difference;
} MgfxFirstSet;

static const MgfxFirstSet first_sets[] = {
    { "amdgpu-dcn", 323, 0xf760df78 },
    { "i915-gen9", 1258, 0xe13d242a },
    { "msm", 311, 0xf96bd972 },
    { "rockchip", 151, 0x7ae89d08 },
    { "spi-panel", 58, 0xc780801a },
    { "vc4", 62, 0x877424ad },
};

static uint32_t add_word(uint32_t crc, uint32_t word)
{
    word = cpu_to_le32(word);
    return crc32c(crc, (const uint8_t *)&word, sizeof(word));
}

static uint32_t add_records(uint32_t crc, const GArray *table, unsigned start,
                            unsigned end)
{
    /* The kinds that are not here have no fixed length. */
    static const unsigned lengths[MGFX_CAP_KINDS] = {
        [MGFX_CAP_LIMITS] = 17, [MGFX_CAP_CRTC] = 1, [MGFX_CAP_PLANE] = 22,
        [MGFX_CAP_ENCODER] = 3, [MGFX_CAP_CONNECTOR] = 3,
        [MGFX_CAP_WRITEBACK] = 2,
    };
    const uint32_t *words = (const uint32_t *)table->data;

    for (const uint32_t *at = words + start; at < words + end;
         at += 1 + (*at & MGFX_CAP_FIELDS)) {
        unsigned length = *at & MGFX_CAP_FIELDS;
        unsigned first_length = lengths[MGFX_GET(MGFX_CAP_KIND, *at)] ?: length;

        while (length > first_length && !at[length]) {
            length--;
        }
        for (unsigned i = 1; i <= length; i++) {
            crc = add_word(crc, at[i]);
        }
    }
    return crc;
}

static uint32_t add_set(uint32_t crc, const MgfxBuilder *b, bool is_shipped)
{
    const char *name = mgfx_card_rule_set(b->card);

    if (is_shipped) {
        return crc32c(crc, (const uint8_t *)name, strlen(name));
    }
    return add_records(crc, b->table, b->set_start, b->set_end);
}

static uint32_t add_first_set(uint32_t crc, const MgfxFirstSet *set)
{
    for (unsigned i = 0; i < set->words; i++) {
        crc = add_word(crc, 0);
    }
    return crc ^ set->difference;
}

/* A shipped set may also have been given by its path. */
static const MgfxFirstSet *find_first_set(const char *name)
{
    for (size_t i = 0; name && i < ARRAY_SIZE(first_sets); i++) {
        g_autofree char *path = g_strdup_printf("rules/%s.json",
                                                first_sets[i].name);

        if (!strcmp(name, first_sets[i].name) || g_str_has_suffix(name, path)) {
            return &first_sets[i];
        }
    }
    return NULL;
}

static uint32_t finish(uint32_t crc, const MgfxBuilder *b)
{
    /* Zero stands for no profile. */
    return add_records(crc, b->table, b->set_end, b->table->len) | 1;
}

void mgfx_build_checksums(MgfxBuilder *b, const MgfxRuleSet *set)
{
    const MgfxFirstSet *first = find_first_set(mgfx_card_rule_set(b->card));
    uint32_t start = add_records(0, b->table, 0, b->set_start);
    MgfxCard *card = b->card;

    card->profile_crc = finish(add_set(start, b, set->is_shipped), b);
    card->first_profile_crc = first ? finish(add_first_set(start, first), b)
                                    : card->profile_crc;
}
