/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The names of format modifiers. Those with parameters go by their numbers.
 */
#include <inttypes.h>
#include <strings.h>
#include "mgfx/tiling.h"
#include "model.h"

/* By vendor, and then by number */
static const struct {
    const char *prefix;
    MgfxNames names;
} vendors[] = {
    { "", MGFX_NAMES("LINEAR") },
    [MGFX_VENDOR_INTEL] = { "INTEL_", MGFX_NAMES(
        NULL, "X_TILED", "Y_TILED", "Yf_TILED", "Y_TILED_CCS", "Yf_TILED_CCS",
        "Y_TILED_GEN12_RC_CCS", "Y_TILED_GEN12_MC_CCS",
        "Y_TILED_GEN12_RC_CCS_CC", "4_TILED", "4_TILED_DG2_RC_CCS",
        "4_TILED_DG2_MC_CCS", "4_TILED_DG2_RC_CCS_CC", "4_TILED_MTL_RC_CCS",
        "4_TILED_MTL_MC_CCS", "4_TILED_MTL_RC_CCS_CC", "4_TILED_LNL_CCS",
        "4_TILED_BMG_CCS") },
    [MGFX_VENDOR_NVIDIA] = { "NVIDIA_", MGFX_NAMES(NULL, "TEGRA_TILED") },
    [MGFX_VENDOR_SAMSUNG] = { "SAMSUNG_", MGFX_NAMES(
        NULL, "64_32_TILE", "16_16_TILE") },
    [MGFX_VENDOR_QCOM] = { "QCOM_", MGFX_NAMES(
        NULL, "COMPRESSED", "TILED2", "TILED3") },
    [MGFX_VENDOR_VIVANTE] = { "VIVANTE_", MGFX_NAMES(
        NULL, "TILED", "SUPER_TILED", "SPLIT_TILED", "SPLIT_SUPER_TILED") },
    [MGFX_VENDOR_BROADCOM] = { "BROADCOM_", MGFX_NAMES(
        NULL, "VC4_T_TILED", "SAND32", "SAND64", "SAND128", "SAND256", "UIF") },
    [MGFX_VENDOR_ALLWINNER] = { "ALLWINNER_", MGFX_NAMES(NULL, "TILED") },
};

MgfxMessage mgfx_modifier_name(uint64_t modifier)
{
    uint64_t vendor = modifier >> 56, number = modifier & MGFX_MODIFIER_INVALID;
    MgfxMessage name;

    if (vendor < MGFX_COUNT(vendors) &&
        number < (uint64_t)vendors[vendor].names.count &&
        vendors[vendor].names.names[number]) {
        snprintf(name.text, sizeof(name.text), "%s%s", vendors[vendor].prefix,
                 vendors[vendor].names.names[number]);
    } else {
        snprintf(name.text, sizeof(name.text), "0x%016" PRIx64, modifier);
    }
    return name;
}

bool mgfx_modifier_parse(const char *text, void *modifier, MgfxMessage *cause)
{
    uint64_t *code = modifier;

    for (size_t i = 0; i < MGFX_COUNT(vendors); i++) {
        const char *prefix = vendors[i].prefix;
        int number = prefix && !strncasecmp(text, prefix, strlen(prefix))
            ? mgfx_names_find(&vendors[i].names, text + strlen(prefix)) : -1;

        if (number >= 0) {
            *code = MGFX_MODIFIER(i, number);
            return true;
        }
    }
    return (!strncmp(text, "0x", 2) && mgfx_parse_number(text, code) &&
            *code != MGFX_MODIFIER_INVALID) ||
           mgfx_refuse_text(cause, "a modifier such as LINEAR, INTEL_X_TILED "
                            "or 0x0100000000000001", text);
}
