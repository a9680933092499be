/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The fields of a profile. Documentation/profile-format.rst explains them.
 */
#include "mgfx/commands.h"
#include "../common/device-limits.h"
#include "schema.h"

#define AT(type, name, member) .key = name, .offset = offsetof(type, member)
#define FIELDS(...) ((const MgfxField[]) { __VA_ARGS__, { } })
#define REQUIRED .required = true
#define V2 .since = 2

#define FLAG(otherwise) .kind = MGFX_FIELD_FLAG, .fallback = otherwise
#define NUMBER(from, to, otherwise) .kind = MGFX_FIELD_NUMBER, .low = from,    \
    .high = to, .fallback = otherwise
#define SIZE(from, to, otherwise) .kind = MGFX_FIELD_SIZE, .low = from,        \
    .high = to, .fallback = otherwise
#define POWER_OF_TWO(to) .kind = MGFX_FIELD_POWER_OF_TWO, .low = 1,            \
    .high = to, .fallback = 1
#define NAME(table, otherwise) .kind = MGFX_FIELD_NAME, .names = &table,       \
    .fallback = otherwise
#define NAMES(table) .kind = MGFX_FIELD_NAMES, .names = &table
#define INDICES .kind = MGFX_FIELD_INDICES
#define TEXT(what) .kind = MGFX_FIELD_TEXT, .spelling = &mgfx_##what##_spelling
#define OBJECT(fields) .kind = MGFX_FIELD_OBJECT, .inner = fields
#define LIST(type, from, to, ...) .kind = MGFX_FIELD_LIST, .low = from,        \
    .high = to, .item_size = sizeof(type), .inner = FIELDS({ __VA_ARGS__ })

#define FORMATS(from) LIST(uint32_t, from, MGFX_MAX_FORMATS, TEXT(format))
#define MODES LIST(MgfxMode, 0, MGFX_MAX_MODES, TEXT(mode))
#define PROPERTIES LIST(MgfxProperty, 0, MGFX_MAX_PROPERTIES,                  \
                        OBJECT(property), .has_short_form = true)

const MgfxNames mgfx_errors = MGFX_NAMES(
    [1] = "EPERM", [2] = "ENOENT", [4] = "EINTR", [5] = "EIO", [7] = "E2BIG",
    [11] = "EAGAIN", [12] = "ENOMEM", [13] = "EACCES", [14] = "EFAULT",
    [16] = "EBUSY", [19] = "ENODEV", [22] = "EINVAL", [28] = "ENOSPC",
    [34] = "ERANGE", [95] = "EOPNOTSUPP", [110] = "ETIMEDOUT");

const MgfxNames mgfx_sleep_names = MGFX_NAMES("stays", "disconnects",
                                              "bounces");
static const MgfxNames async_commits = MGFX_NAMES("any", "refused",
                                                  "primary-only");
static const MgfxNames stages = MGFX_NAMES("commit", "AddFB2", "plane", "CRTC",
                                           "connector");

static const MgfxField property[] = {
    { AT(MgfxProperty, "name", name), TEXT(name), REQUIRED },
    { AT(MgfxProperty, "type", type), NAME(mgfx_property_types, MGFX_UNSET),
      V2 },
    { AT(MgfxProperty, "atomic", atomic), FLAG(false), V2 },
    { AT(MgfxProperty, "immutable", immutable), FLAG(false), V2 },
    { AT(MgfxProperty, "min", min), .kind = MGFX_FIELD_INTEGER, V2 },
    { AT(MgfxProperty, "max", max), .kind = MGFX_FIELD_INTEGER, V2 },
    { AT(MgfxProperty, "choices", choices),
      LIST(MgfxChoice, 0, MGFX_MAX_CHOICES, TEXT(choice)), V2 },
    { AT(MgfxProperty, "object", object), NAME(mgfx_object_types, 0), V2 },
    { AT(MgfxProperty, "value", value), .kind = MGFX_FIELD_INTEGER, V2 },
    { AT(MgfxProperty, "data", data), TEXT(bytes), V2 },
    { },
};

static const MgfxField limits[] = {
    { AT(MgfxLimits, "min-buffer-size", min_buffer),
      SIZE(0, MGFX_MAX_BUFFER_SIZE, 1) },
    { AT(MgfxLimits, "max-buffer-size", max_buffer),
      SIZE(1, INT32_MAX, MGFX_MAX_BUFFER_SIZE) },
    { AT(MgfxLimits, "cursor-size", cursor),
      SIZE(1, MGFX_MAX_BUFFER_SIZE, MGFX_CURSOR_SIZE) },
    { AT(MgfxLimits, "pitch-alignment", pitch_alignment),
      POWER_OF_TWO(MGFX_PAGE_SIZE) },
    { AT(MgfxLimits, "primary-covers", primary_covers), FLAG(false) },
    { AT(MgfxLimits, "scalers", scalers),
      NUMBER(0, MGFX_MAX_PLANES, MGFX_UNLIMITED) },
    { AT(MgfxLimits, "bandwidth", bandwidth),
      NUMBER(0, INT32_MAX, MGFX_UNLIMITED) },
    { },
};

static const MgfxField capabilities[] = {
    { AT(MgfxCapabilities, "preferred-depth", preferred_depth),
      NUMBER(0, 64, 24) },
    { AT(MgfxCapabilities, "prefer-shadow", prefer_shadow), FLAG(false) },
    { AT(MgfxCapabilities, "modifiers", modifiers), FLAG(true) },
    { AT(MgfxCapabilities, "syncobj", syncobj), FLAG(true) },
    { AT(MgfxCapabilities, "timelines", timelines), FLAG(true) },
    { AT(MgfxCapabilities, "flip-target", flip_target), FLAG(false) },
    { },
};

static const MgfxField behavior[] = {
    { AT(MgfxBehavior, "atomic", atomic), FLAG(true),
      .help = "Off: only legacy ioctls" },
    { AT(MgfxBehavior, "vblank", vblank), FLAG(true),
      .help = "Off: waits for a vblank fail, and flips complete at once" },
    { AT(MgfxBehavior, "modesetting", modesetting), FLAG(true),
      .help = "Off: a render node and no display" },
    { AT(MgfxBehavior, "render-node", render_node), FLAG(false),
      .help = "A render node beside the card" },
    { AT(MgfxBehavior, "manual-update", manual_update), FLAG(false),
      .help = "Only what is flipped or reported dirty shows" },
    { AT(MgfxBehavior, "async-commits", async_commits),
      NAME(async_commits, MGFX_ASYNC_ANY),
      .help = "any, refused or primary-only" },
    { AT(MgfxBehavior, "shared-modeset", shared_modeset), FLAG(false),
      .help = "A modeset keeps all active CRTCs busy" },
    { AT(MgfxBehavior, "modeset-ms", modeset_ms),
      NUMBER(0, MGFX_MAX_MODESET_MS, 0),
      .help = "The time that a modeset takes, 0-5000" },
    { AT(MgfxBehavior, "scanout-memory", scanout_memory), NUMBER(0, 2048, 0),
      .help = "MiB for all buffers, or 0 to go on into guest RAM" },
    { AT(MgfxBehavior, "contiguous", contiguous), FLAG(false),
      .help = "Scattered buffers cannot be imported" },
    { AT(MgfxBehavior, "late-writeback", late_writeback), FLAG(false),
      .help = "A writeback completes a frame after its flip" },
    { AT(MgfxBehavior, "stale-modes", stale_modes), FLAG(false),
      .help = "After a hotplug, the old modes stay until a probe" },
    { AT(MgfxBehavior, "plain-uevents", plain_uevents), FLAG(false),
      .help = "Uevents name no connector" },
    { },
};

static const MgfxField rule[] = {
    { AT(MgfxRule, "when", conditions),
      LIST(MgfxCondition, 1, 8, TEXT(condition)), REQUIRED },
    { AT(MgfxRule, "at", stage), NAME(stages, MGFX_STAGE_COMMIT) },
    { AT(MgfxRule, "error", error), NAME(mgfx_errors, MGFX_EINVAL) },
    { AT(MgfxRule, "needs-modeset", needs_modeset), FLAG(false) },
    { AT(MgfxRule, "makes-sync", makes_sync), FLAG(false) },
    { AT(MgfxRule, "scalers", scalers), NUMBER(1, MGFX_MAX_PLANES, 0) },
    { AT(MgfxRule, "reason", reason), TEXT(reason), REQUIRED },
    { MGFX_FIELD_COMMENT, "source" },
    { },
};

#define RULES LIST(MgfxRule, 0, MGFX_MAX_RULES, OBJECT(rule))

static const MgfxField rule_set[] = {
    { AT(MgfxProfile, "version", version), NUMBER(2, MGFX_PROFILE_VERSION, 0),
      REQUIRED },
    { MGFX_FIELD_COMMENT, "description" },
    { AT(MgfxProfile, "behavior", behavior), OBJECT(behavior), V2 },
    { AT(MgfxProfile, "rules", rules), RULES, V2 },
    { AT(MgfxProfile, "family", family), TEXT(name), V2 },
    { AT(MgfxProfile, "generation", generation), NUMBER(0, INT32_MAX, 0), V2 },
    { },
};

static const MgfxField crtc[] = {
    { AT(MgfxCrtcSpec, "degamma-lut-size", degamma_size),
      NUMBER(2, MGFX_MAX_TABLE_ENTRIES, MGFX_UNSET) },
    { AT(MgfxCrtcSpec, "gamma-lut-size", gamma_size),
      NUMBER(2, MGFX_MAX_TABLE_ENTRIES, MGFX_UNSET) },
    { AT(MgfxCrtcSpec, "legacy-gamma-size", legacy_gamma_size),
      NUMBER(0, MGFX_MAX_TABLE_ENTRIES, MGFX_UNSET), V2 },
    { AT(MgfxCrtcSpec, "properties", properties), PROPERTIES },
    { },
};

static const MgfxField encoder[] = {
    { AT(MgfxEncoderSpec, "type", type), NAME(mgfx_encoder_types, 0),
      REQUIRED },
    { AT(MgfxEncoderSpec, "crtcs", crtcs), INDICES, REQUIRED },
    { AT(MgfxEncoderSpec, "clones", clones), INDICES },
    { },
};

static const MgfxField connector[] = {
    { AT(MgfxConnectorSpec, "type", type), NAME(mgfx_connector_types, 0),
      REQUIRED },
    { AT(MgfxConnectorSpec, "encoders", encoders), INDICES, REQUIRED },
    { AT(MgfxConnectorSpec, "connected", connected), FLAG(true) },
    { AT(MgfxConnectorSpec, "status", status),
      NAME(mgfx_status_names, MGFX_CONNECTED), V2 },
    { AT(MgfxConnectorSpec, "size-mm", size_mm),
      SIZE(0, MGFX_MONITOR_MAX_MM, 0) },
    { AT(MgfxConnectorSpec, "subpixel", subpixel),
      NAME(mgfx_subpixel_orders, 0), V2 },
    { AT(MgfxConnectorSpec, "orientation", orientation),
      NAME(mgfx_orientation_names, MGFX_UNSET), V2 },
    { AT(MgfxConnectorSpec, "backlight", backlight), FLAG(false), V2 },
    { AT(MgfxConnectorSpec, "non-desktop", non_desktop), FLAG(false), V2 },
    { AT(MgfxConnectorSpec, "sleep", sleep),
      NAME(mgfx_sleep_names, MGFX_SLEEP_STAYS), V2 },
    { AT(MgfxConnectorSpec, "flap-ms", flap_ms),
      NUMBER(MGFX_MIN_FLAP_MS, MGFX_MAX_FLAP_MS, 0), V2 },
    { AT(MgfxConnectorSpec, "link-rate", link_rate),
      NUMBER(0, MGFX_MAX_LINK_RATE, 0), V2 },
    { AT(MgfxConnectorSpec, "vrr", vrr), FLAG(false) },
    { AT(MgfxConnectorSpec, "hdr", hdr), FLAG(false) },
    { AT(MgfxConnectorSpec, "edid", edid), TEXT(bytes), V2 },
    { AT(MgfxConnectorSpec, "modes", modes), MODES },
    { AT(MgfxConnectorSpec, "properties", properties), PROPERTIES },
    { },
};

static const MgfxField writeback[] = {
    { AT(MgfxWritebackSpec, "encoder", encoder),
      NUMBER(0, MGFX_MAX_ENCODERS - 1, 0), REQUIRED },
    { AT(MgfxWritebackSpec, "position", position),
      NUMBER(0, MGFX_MAX_CONNECTORS + MGFX_MAX_CRTCS - 1, MGFX_UNSET), V2 },
    { AT(MgfxWritebackSpec, "status", status),
      NAME(mgfx_status_names, MGFX_STATUS_NOT_KNOWN), V2 },
    { AT(MgfxWritebackSpec, "formats", formats), FORMATS(1), REQUIRED },
    { AT(MgfxWritebackSpec, "modes", modes), MODES, V2 },
    { AT(MgfxWritebackSpec, "properties", properties), PROPERTIES, V2 },
    { },
};

static const MgfxField zpos[] = {
    { AT(MgfxZpos, "initial", initial), NUMBER(0, MGFX_MAX_ZPOS, MGFX_UNSET) },
    { AT(MgfxZpos, "min", min), NUMBER(0, MGFX_MAX_ZPOS, MGFX_UNSET),
      REQUIRED },
    { AT(MgfxZpos, "max", max), NUMBER(0, MGFX_MAX_ZPOS, MGFX_UNSET),
      REQUIRED },
    { },
};

static const MgfxField modifier[] = {
    { AT(MgfxModifierSpec, "modifier", modifier), TEXT(modifier), REQUIRED },
    { AT(MgfxModifierSpec, "formats", formats), FORMATS(0) },
    { AT(MgfxModifierSpec, "async-formats", async_formats), FORMATS(0) },
    { AT(MgfxModifierSpec, "unlisted", unlisted), FLAG(false) },
    { },
};

static const MgfxField plane[] = {
    { AT(MgfxPlaneSpec, "type", type), NAME(mgfx_plane_types, 0), REQUIRED },
    { AT(MgfxPlaneSpec, "crtcs", crtcs), INDICES, REQUIRED },
    { AT(MgfxPlaneSpec, "formats", formats), FORMATS(1), REQUIRED },
    { AT(MgfxPlaneSpec, "modifiers", modifiers),
      LIST(MgfxModifierSpec, 0, MGFX_MAX_MODIFIERS, OBJECT(modifier),
           .has_short_form = true), V2 },
    { AT(MgfxPlaneSpec, "size-hints", size_hints),
      LIST(MgfxSize, 1, MGFX_MAX_CHOICES, SIZE(1, MGFX_MAX_BUFFER_SIZE, 0)),
      V2 },
    { AT(MgfxPlaneSpec, "zpos", zpos), OBJECT(zpos), .has_short_form = true },
    { AT(MgfxPlaneSpec, "rotations", rotations), NAMES(mgfx_rotation_names) },
    { AT(MgfxPlaneSpec, "blend-modes", blend_modes), NAMES(mgfx_blend_names) },
    { AT(MgfxPlaneSpec, "color-encodings", encodings),
      NAMES(mgfx_encoding_names) },
    { AT(MgfxPlaneSpec, "color-ranges", ranges), NAMES(mgfx_range_names) },
    { AT(MgfxPlaneSpec, "max-upscale", max_upscale), .kind = MGFX_FIELD_RATIO },
    { AT(MgfxPlaneSpec, "max-downscale", max_downscale),
      .kind = MGFX_FIELD_RATIO },
    { AT(MgfxPlaneSpec, "min-size", min_size),
      SIZE(1, MGFX_MAX_BUFFER_SIZE, 0) },
    { AT(MgfxPlaneSpec, "max-size", max_size),
      SIZE(1, MGFX_MAX_BUFFER_SIZE, 0) },
    { AT(MgfxPlaneSpec, "alignment", alignment), SIZE(1, 256, 0) },
    { AT(MgfxPlaneSpec, "sizes", squares),
      LIST(uint32_t, 1, 15, POWER_OF_TWO(MGFX_MAX_BUFFER_SIZE)) },
    { AT(MgfxPlaneSpec, "properties", properties), PROPERTIES },
    { },
};

static const MgfxField operation[] = {
    { AT(MgfxOperationSpec, "type", type), NAME(mgfx_op_names, 0), REQUIRED },
    { AT(MgfxOperationSpec, "size", size),
      NUMBER(2, MGFX_MAX_TABLE_ENTRIES, 0) },
    { AT(MgfxOperationSpec, "curves", curves), NAMES(mgfx_curve_names) },
    { },
};

static const MgfxField pipeline[] = {
    { AT(MgfxPipelineSpec, "planes", planes), INDICES, REQUIRED },
    { AT(MgfxPipelineSpec, "operations", operations),
      LIST(MgfxOperationSpec, 1, MGFX_MAX_COLOR_OPS, OBJECT(operation)),
      REQUIRED },
    { },
};

static const MgfxField profile[] = {
    { AT(MgfxProfile, "version", version), NUMBER(1, MGFX_PROFILE_VERSION, 0),
      REQUIRED },
    { MGFX_FIELD_COMMENT, "description" },
    { AT(MgfxProfile, "behavior", behavior), OBJECT(behavior), V2 },
    { AT(MgfxProfile, "rules", rules), RULES, V2 },
    { AT(MgfxProfile, "rule-set", rule_set), TEXT(name), V2 },
    { AT(MgfxProfile, "probed", probed), FLAG(false), V2 },
    { AT(MgfxProfile, "driver-name", driver_name), TEXT(name), V2 },
    { AT(MgfxProfile, "limits", limits), OBJECT(limits) },
    { AT(MgfxProfile, "capabilities", capabilities), OBJECT(capabilities), V2 },
    { AT(MgfxProfile, "async-flips", async_flips), FLAG(false) },
    { AT(MgfxProfile, "crtcs", crtcs),
      LIST(MgfxCrtcSpec, 1, MGFX_MAX_CRTCS, OBJECT(crtc)), REQUIRED },
    { AT(MgfxProfile, "encoders", encoders),
      LIST(MgfxEncoderSpec, 1, MGFX_MAX_ENCODERS, OBJECT(encoder)), REQUIRED },
    { AT(MgfxProfile, "connectors", connectors),
      LIST(MgfxConnectorSpec, 1, MGFX_MAX_CONNECTORS, OBJECT(connector)),
      REQUIRED },
    { AT(MgfxProfile, "writebacks", writebacks),
      LIST(MgfxWritebackSpec, 0, MGFX_MAX_CRTCS, OBJECT(writeback)) },
    { AT(MgfxProfile, "planes", planes),
      LIST(MgfxPlaneSpec, 1, MGFX_MAX_PLANES, OBJECT(plane)), REQUIRED },
    { AT(MgfxProfile, "color-pipelines", pipelines),
      LIST(MgfxPipelineSpec, 0, MGFX_MAX_PLANES, OBJECT(pipeline)) },
    { },
};

const MgfxField mgfx_profile_schema = { OBJECT(profile) };
const MgfxField mgfx_rule_set_schema = { OBJECT(rule_set) };
const MgfxField mgfx_behavior_schema = { OBJECT(behavior) };
