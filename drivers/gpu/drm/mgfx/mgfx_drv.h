/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MGFX_DRV_H
#define MGFX_DRV_H

#include <linux/bitfield.h>
#include <linux/io.h>
#include <linux/iosys-map.h>
#include <linux/mutex.h>
#include <linux/workqueue.h>

#include <drm/drm_connector.h>
#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_drv.h>
#include <drm/drm_mm.h>
#include <drm/drm_plane.h>
#include <drm/drm_print.h>

#include <uapi/drm/mgfx_drm.h>

#include <mgfx/behavior.h>
#include <mgfx/caps.h>
#include <mgfx/commands.h>
#include <mgfx/display_list.h>
#include <mgfx/regs.h>

#include "mgfx_compat.h"
#include "mgfx_request.h"

struct drm_gem_object;
struct drm_scanout_buffer;
struct drm_writeback_connector;

/* DRM keeps planes and encoders in 32-bit masks. */
#define MGFX_MAX_RECORDS 32
/* Of the other kinds, each object may have a record of its own. */
#define MGFX_MAX_LISTS MGFX_OBJECTS

/* The first revision of the device that has FEATURES and LINK_RATE */
#define MGFX_VERSION_WITH_BEHAVIOR 0x00010002

/* What "max bpc" starts as, so that a client has to ask for more */
#define MGFX_DEFAULT_DEPTH 8

/* The most commands of one plane; and a top array, with its end and its palette */
#define MGFX_LAYER_WORDS \
	(4 + MGFX_PALETTE_ARGS + MGFX_LIST_ARGS + MGFX_LAYER_ARGS(MGFX_FORMAT_PLANES) + \
	 1 + MGFX_LAYOUT_ARGS + MGFX_DAMAGE_ARGS + MGFX_MAX_COLOR_OPS * (1 + MGFX_OP_ARGS))
#define MGFX_TOP_WORDS (MGFX_LAYER_WORDS + 1 + MGFX_PALETTE_ENTRIES)

/**
 * struct mgfx_caps - the capability table, checked
 * @count: number of records of each kind
 * @fields: the fields of each record
 * @length: the number of those fields
 */
struct mgfx_caps {
	unsigned int count[MGFX_CAP_KINDS];
	const u32 *fields[MGFX_CAP_KINDS][MGFX_MAX_LISTS];
	u16 length[MGFX_CAP_KINDS][MGFX_MAX_LISTS];
};

/**
 * struct mgfx_description - a property that the capability table describes
 * @fields: its part of the record
 * @property: the DRM property, which other objects may share
 * @first: the description that made @property
 * @role: what it acts on
 * @initial: its value after a reset
 * @warned: in @first, bit 0 says that the log has called it inert
 */
struct mgfx_description {
	const u32 *fields;
	struct drm_property *property;
	struct mgfx_description *first;
	enum mgfx_role role;
	u64 initial;
	unsigned long warned;
};

/**
 * struct mgfx_described - the described properties of one object
 * @count: their number
 * @items: in the order of the table
 */
struct mgfx_described {
	unsigned int count;
	struct mgfx_description *items;
};

/**
 * struct mgfx_value - the value of a described property
 * @number: as clients see it
 * @blob: the blob of which that is the id, if it is one
 */
struct mgfx_value {
	u64 number;
	struct drm_property_blob *blob;
};

/**
 * struct mgfx_values - the described properties in an object's state
 * @described: the properties
 * @items: a value for each
 */
struct mgfx_values {
	const struct mgfx_described *described;
	struct mgfx_value *items;
};

/**
 * struct mgfx_sample - a CRTC's beam at one moment
 * @before: the time before the register read that took it
 * @after: and after that read
 * @expires: when its frame may have ended
 * @frame: the device's count of vblanks
 * @position: pixel clocks since line 0 began
 * @flip_frame: the count as of the last flip's vblank
 * @flip_age: microseconds from that vblank to the latest one
 */
struct mgfx_sample {
	ktime_t before, after, expires;
	u32 frame;
	s32 position;
	u32 flip_frame, flip_age;
};

/**
 * struct mgfx_crtc - a CRTC
 * @base: the DRM CRTC
 * @funcs: its callbacks, since some exist only if the table says so
 * @regs: its control page
 * @features: MGFX_CRTC_HAS_ bits
 * @top_plane: the cursor, if nothing can lie over it; the top array has this alone
 * @arrays: VRAM for its arrays: two top arrays, then the main one
 * @top: where a top array is put together
 * @top_slot: the top array that was written last
 * @irq_lock: guards @irq_enable
 * @irq_enable: copy of the register
 * @event: what the pending flip completes; under &drm_device.event_lock
 * @trace_id: the request that it shows, if that is traced; likewise
 * @writeback: the connector whose job the pending flip does; likewise
 * @late_writeback: the connector whose job is done, but not yet reported; likewise
 * @late_result: what to report
 * @late_vblank: and at which vblank
 * @crc_enabled: whether debugfs has asked for CRCs
 * @vtotal_max: copy of the register
 * @tile_group: that of its monitor when it last started, or 0
 * @sample: the latest one; under &mgfx_device.report_lock
 */
struct mgfx_crtc {
	struct drm_crtc base;
	struct drm_crtc_funcs funcs;
	void __iomem *regs;
	u32 features;
	struct drm_plane *top_plane;
	struct drm_mm_node arrays;
	__le32 top[MGFX_TOP_WORDS];
	unsigned int top_slot;
	spinlock_t irq_lock; /* see above */
	u32 irq_enable;
	struct drm_pending_vblank_event *event;
	u32 trace_id;
	struct drm_writeback_connector *writeback;
	struct drm_writeback_connector *late_writeback;
	int late_result;
	u64 late_vblank;
	bool crc_enabled;
	u32 vtotal_max;
	int tile_group;
	struct mgfx_sample sample;
};

/**
 * struct mgfx_upload - a blob, copied to where the device can read it
 * @blob: the blob, or NULL
 * @obj: the copy
 */
struct mgfx_upload {
	struct drm_property_blob *blob;
	struct drm_gem_object *obj;
};

/**
 * struct mgfx_crtc_state - a CRTC's state
 * @base: the DRM state
 * @array: the main array, as atomic_check built it; never duplicated
 * @array_words: its length
 * @writeback: the connector whose job the array contains
 * @trace_id: the request that commits it, if that is traced; never duplicated
 * @deferred_flip: MGFX_FLIP_ bits that wait for the commit's other CRTCs; never duplicated
 * @vtotal_max: the longest frame that variable refresh may make, or 0
 * @bandwidth: the bytes a second that its planes read
 * @degamma: DEGAMMA_LUT, unless it has 256 entries and so is in the array
 * @gamma: GAMMA_LUT likewise
 * @signal: the arguments of its signal command
 * @viewport: where its picture lies in the adjusted mode; empty if it is not moved
 * @values: its described properties
 */
struct mgfx_crtc_state {
	struct drm_crtc_state base;
	__le32 *array;
	unsigned int array_words;
	struct drm_writeback_connector *writeback;
	u32 trace_id;
	u32 deferred_flip;
	u32 vtotal_max;
	u64 bandwidth;
	struct mgfx_upload degamma, gamma;
	u32 signal[MGFX_SIGNAL_ARGS];
	struct drm_rect viewport;
	struct mgfx_values values;
};

/**
 * struct mgfx_plane_state - a plane's state
 * @base: the DRM state
 * @palette: the PALETTE property
 * @display_list: the DISPLAY_LIST property
 * @layer: the arguments of its layer command, if it is visible
 * @op_count: the colour operations that are not bypassed
 * @ops: the arguments of their commands
 * @uploads: the data of each colorop, by its place in the pipeline
 * @values: its described properties
 * @panel: what a manual-update panel has been sent of it, or NULL
 * @map: the framebuffer, while a commit copies it there
 */
struct mgfx_plane_state {
	struct drm_plane_state base;
	struct drm_property_blob *palette, *display_list;
	u32 layer[MGFX_LAYER_ARGS(MGFX_FORMAT_PLANES)];
	unsigned int op_count;
	u32 ops[MGFX_MAX_COLOR_OPS][MGFX_OP_ARGS];
	struct mgfx_upload uploads[MGFX_MAX_COLOR_OPS];
	struct mgfx_values values;
	struct drm_gem_object *panel;
	struct iosys_map map;
};

/**
 * struct mgfx_connector_state - a connector's state
 * @base: the DRM state
 * @values: its described properties
 * @link_load: the kbit/s of its signal, if it has a CRTC
 */
struct mgfx_connector_state {
	struct drm_connector_state base;
	struct mgfx_values values;
	u64 link_load;
};

/**
 * struct mgfx_monitor - what a connector's registers said at one moment
 * @status: MGFX_STATUS_ bits
 * @instance: changes when the connector is created anew
 * @serial: changes with the monitor
 * @subpixel: subpixel order
 * @width_mm: physical width, or 0 to believe the EDID
 * @height_mm: physical height
 * @edid_blocks: length of @edid
 * @edid: the EDID, unchecked
 */
struct mgfx_monitor {
	u32 status, instance, serial, subpixel, width_mm, height_mm, edid_blocks;
	u8 edid[][MGFX_EDID_BLOCK];
};

/**
 * struct mgfx_connector - a connector
 * @base: the DRM connector
 * @port: its registers
 * @monitor: what probing reports; under &drm_mode_config.mutex
 * @probed: completes when a client probes the connector
 * @own_probe: the probe under way is not a client's; under the same mutex
 * @min_refresh: the monitor's lowest variable rate in hertz, or 0
 * @tile_group: the id of the tiled monitor whose part it shows, or 0
 * @native: the monitor's best mode, or zeros; under &drm_mode_config.connection_mutex
 */
struct mgfx_connector {
	struct drm_connector base;
	struct mgfx_port *port;
	struct mgfx_monitor *monitor;
	struct completion probed;
	bool own_probe;
	unsigned int min_refresh;
	int tile_group;
	struct drm_display_mode native;
};

/**
 * struct mgfx_port - a page of connector registers
 * @mgfx: the device
 * @regs: the page
 * @caps: its capability record
 * @work: follows its changes
 * @connector: the connector that it has now, if any; @work owns this
 * @link_rate: Mbit/s that its link carries, or 0 for any; @work writes this
 */
struct mgfx_port {
	struct mgfx_device *mgfx;
	void __iomem *regs;
	const u32 *caps;
	struct work_struct work;
	struct mgfx_connector *connector;
	u32 link_rate;
};

/**
 * struct mgfx_refusals - why the last commits were refused
 * @lock: guards the rest, and the device's registers that take text
 * @count: refusals so far
 * @lines: a ring of the last ones
 */
struct mgfx_refusals {
	struct mutex lock; /* see above */
	unsigned long count;
	char lines[MGFX_REFUSALS][MGFX_REFUSAL_SIZE];
};

/**
 * struct mgfx_saved_range - a part of VRAM, during hibernation
 * @start: where it belongs
 * @size: its length
 * @bytes: its contents, after which comes the next range
 */
struct mgfx_saved_range {
	size_t start, size;
	u8 bytes[];
};

/**
 * struct mgfx_device - a card
 * @drm: the DRM device
 * @driver: a copy of the DRM driver, if the table gives it another name
 * @name: that name
 * @regs: BAR0
 * @version: the device's revision
 * @irq: the interrupt
 * @caps: the capability table
 * @limits: its limits record
 * @behavior: its behaviour record
 * @report: VRAM for the device's report
 * @report_lock: guards taking a report, and @slow_reads
 * @slow_reads: reports in a row that took too long to give a good timestamp
 * @requests_lock: guards @requests
 * @requests: those under way
 * @traced: how many have been traced
 * @vram: all of VRAM
 * @vram_base: its physical address
 * @memory_lock: guards @vram_mm and @sysmem_pages; nests inside reservations
 * @vram_mm: allocates VRAM, in bytes
 * @saved_vram: what it has allocated, from freeze until thaw or restore
 * @aperture_lock: guards @aperture_mm and the bindings; reservations nest inside it
 * @aperture_mm: allocates the aperture, in page tables
 * @directory: VRAM for the aperture's directory
 * @sysmem_pages: guest RAM that dumb buffers hold
 * @palette_property: PALETTE
 * @display_list_property: DISPLAY_LIST
 * @vrr_capable_property: shared, since a property outlives a dynamic connector
 * @mode_update_property: hotplug_mode_update
 * @signal_features: the connector features whose properties exist
 * @max_bpc_property: shared as well
 * @colorspace_property: likewise
 * @broadcast_rgb_property: likewise
 * @path_root: id of the connector that dynamic ones claim to hang from
 * @described: by MGFX_OBJECT_ number
 * @values_lock: guards the registers that tell the host of a property's value
 * @refusals: for debugfs
 * @crtcs: by the device's numbering, which is also DRM's
 * @ports: likewise
 */
struct mgfx_device {
	struct drm_device drm;
	struct drm_driver driver;
	char name[DRM_PROP_NAME_LEN];
	void __iomem *regs;
	u32 version;
	int irq;
	struct mgfx_caps caps;
	const u32 *limits, *behavior;

	struct drm_mm_node report;
	spinlock_t report_lock; /* see above */
	unsigned int slow_reads;
	spinlock_t requests_lock; /* see above */
	struct list_head requests;
	atomic_t traced;

	void *vram;
	resource_size_t vram_base;
	struct mutex memory_lock; /* see above */
	struct drm_mm vram_mm;
	struct mgfx_saved_range *saved_vram;
	struct mutex aperture_lock; /* see above */
	struct drm_mm aperture_mm;
	struct drm_mm_node directory;
	unsigned long sysmem_pages;

	struct drm_property *palette_property, *display_list_property;
	struct drm_property *vrr_capable_property, *mode_update_property;
	u32 signal_features;
	struct drm_property *max_bpc_property, *colorspace_property, *broadcast_rgb_property;
	u32 path_root;
	struct mgfx_described described[MGFX_OBJECTS];
	struct mutex values_lock; /* see above */
	struct mgfx_refusals refusals;
	struct mgfx_crtc crtcs[MGFX_MAX_CRTCS];
	struct mgfx_port ports[MGFX_MAX_CONNECTORS];
};

#define to_mgfx(ptr) container_of(ptr, struct mgfx_device, drm)
#define to_mgfx_crtc(ptr) container_of(ptr, struct mgfx_crtc, base)
#define to_mgfx_crtc_state(ptr) container_of_const(ptr, struct mgfx_crtc_state, base)
#define to_mgfx_plane_state(ptr) container_of_const(ptr, struct mgfx_plane_state, base)
#define to_mgfx_connector(ptr) container_of(ptr, struct mgfx_connector, base)
#define to_mgfx_connector_state(ptr) container_of_const(ptr, struct mgfx_connector_state, base)

/* Records why atomic_check refuses a plane, CRTC or connector, and gives -EINVAL. */
#define mgfx_refuse(object, format, ...) ({						\
	typeof(object) __object = (object);						\
											\
	mgfx_refusal(__object->dev, "%s %u: " format,					\
		     _Generic(__object, struct drm_plane * : "plane",			\
			      struct drm_crtc * : "CRTC", default : "connector"),	\
		     __object->index, ##__VA_ARGS__);					\
	-EINVAL;									\
})

static inline const u32 *mgfx_plane_caps(const struct drm_plane *plane)
{
	return to_mgfx(plane->dev)->caps.fields[MGFX_CAP_PLANE][plane->index];
}

/* Whether planes lie by their z-positions, and not by their types */
static inline bool mgfx_plane_is_ordered(const struct drm_plane *plane)
{
	return mgfx_plane_caps(plane)[MGFX_CAP_PLANE_FEATURES] &
	       (MGFX_PLANE_HAS_ZPOS | MGFX_PLANE_HAS_ORDER);
}

static inline u64 mgfx_cap_u64(const u32 *fields)
{
	return (u64)fields[1] << 32 | fields[0];
}

static inline bool mgfx_has_limit(struct drm_device *drm, u32 flag)
{
	return to_mgfx(drm)->limits[MGFX_LIMIT_FLAGS] & flag;
}

static inline bool mgfx_behaves(struct drm_device *drm, u32 flag)
{
	return to_mgfx(drm)->behavior[MGFX_BEHAVIOR_FLAGS] & flag;
}

static inline bool mgfx_is_dynamic(const struct mgfx_port *port)
{
	return port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_DYNAMIC;
}

static inline u32 mgfx_global_read(struct mgfx_device *mgfx, u32 reg)
{
	return readl(mgfx->regs + MGFX_GLOBAL + reg);
}

static inline void mgfx_global_write(struct mgfx_device *mgfx, u32 reg, u32 value)
{
	writel(value, mgfx->regs + MGFX_GLOBAL + reg);
}

/* mgfx_array.c */
size_t mgfx_arrays_size(const struct mgfx_device *mgfx);
void mgfx_array_put_plane(u32 *args, const struct drm_framebuffer *fb, unsigned int plane);
bool mgfx_plane_is_below(const struct drm_plane_state *a, const struct drm_plane_state *b);
int mgfx_array_build_main(struct drm_crtc_state *state, struct drm_framebuffer *writeback);
void mgfx_array_start(struct drm_crtc *crtc);
void mgfx_array_write_main(const struct mgfx_crtc_state *state);
void mgfx_array_write_top(const struct drm_crtc_state *state,
			  const struct drm_plane_state *cursor);
void mgfx_array_write_alone(struct drm_crtc *crtc, const struct drm_framebuffer *fb);

/* mgfx_caps.c */
int mgfx_caps_init(struct mgfx_device *mgfx);
const u32 *mgfx_caps_of(const struct mgfx_device *mgfx, enum mgfx_cap_kind kind,
			unsigned int object, unsigned int *length);
void mgfx_cap_text(char *text, size_t size, const u32 *fields);
bool mgfx_cap_name(char *name, const u32 *fields);

/* mgfx_colorop.c */
#ifdef MGFX_HAS_COLOROP
int mgfx_colorops_init(struct drm_device *drm);
int mgfx_colorops_create(struct drm_plane *plane);
int mgfx_colorops_check(struct drm_plane_state *state);
#endif

/* mgfx_connector.c */
struct mgfx_connector *mgfx_connector_create(struct mgfx_port *port, struct mgfx_monitor *monitor);
void mgfx_connector_route(struct drm_connector *connector, struct drm_crtc *crtc, bool on);
void mgfx_connectors_acknowledge(struct drm_atomic_state *state);
void mgfx_connector_update_status(struct drm_connector *connector);
void mgfx_connectors_probe(struct drm_device *drm);
unsigned int mgfx_connectors_min_refresh(const struct drm_crtc_state *state);

/* mgfx_connector_state.c */
void mgfx_connector_init_state(struct drm_connector *connector,
			       const struct mgfx_described *described);
void mgfx_connector_reset(struct drm_connector *connector);
struct drm_connector_state *mgfx_connector_duplicate_state(struct drm_connector *connector);
void mgfx_connector_destroy_state(struct drm_connector *connector,
				  struct drm_connector_state *state);
int mgfx_connector_set_property(struct drm_connector *connector, struct drm_connector_state *state,
				struct drm_property *property, u64 value);
int mgfx_connector_get_property(struct drm_connector *connector,
				const struct drm_connector_state *state,
				struct drm_property *property, u64 *value);

#define MGFX_CONNECTOR_STATE_FUNCS					\
	.reset = mgfx_connector_reset,					\
	.atomic_duplicate_state = mgfx_connector_duplicate_state,	\
	.atomic_destroy_state = mgfx_connector_destroy_state,		\
	.atomic_set_property = mgfx_connector_set_property,		\
	.atomic_get_property = mgfx_connector_get_property

/* mgfx_crtc.c */
int mgfx_crtc_init(struct mgfx_device *mgfx, unsigned int index, struct drm_plane *primary,
		   struct drm_plane *cursor);

/* mgfx_cursor.c */
int mgfx_cursor_async_check(struct drm_plane *plane, struct drm_atomic_state *state, bool flip);
void mgfx_cursor_async_update(struct drm_plane *plane, struct drm_atomic_state *state);
struct drm_crtc *mgfx_cursor_only(struct drm_atomic_state *state);
int mgfx_cursor_commit(struct drm_atomic_state *state, struct drm_crtc *crtc);

/* mgfx_described.c */
bool mgfx_described_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length);
int mgfx_described_init(struct mgfx_device *mgfx);
int mgfx_described_attach(const struct mgfx_described *described, struct drm_mode_object *obj);
int mgfx_described_find(const struct mgfx_described *described, enum mgfx_role role);
void mgfx_described_commit(struct drm_atomic_state *state);
int mgfx_values_init(struct mgfx_values *values, const struct mgfx_described *described,
		     const struct mgfx_values *from);
void mgfx_values_release(struct mgfx_values *values);
int mgfx_values_set(struct mgfx_values *values, struct drm_property *property, u64 number);
int mgfx_values_get(const struct mgfx_values *values, struct drm_property *property, u64 *number);
u32 mgfx_values_of_role(const struct mgfx_values *values, enum mgfx_role role);

/* mgfx_drv.c */
void mgfx_hw_start(struct mgfx_device *mgfx);

/* mgfx_facts.c */
void mgfx_facts_of_fb(u64 *facts, const struct drm_framebuffer *fb);
bool mgfx_facts_of_commit(u64 *facts, struct drm_crtc_state *crtc_state,
			  const struct drm_plane_state *state);

/* mgfx_fb.c */
bool mgfx_plane_takes(struct drm_plane *plane, u32 format, u64 modifier,
		      enum mgfx_cap_modifier formats);
const struct drm_format_info *mgfx_fb_format_info(u32 format, u64 modifier);
struct drm_framebuffer *mgfx_fb_create(struct drm_device *drm, struct drm_file *file,
				       const struct drm_format_info *info,
				       const struct drm_mode_fb_cmd2 *cmd);

/* mgfx_hotplug.c */
int mgfx_hotplug_init(struct mgfx_device *mgfx);
int mgfx_port_init(struct mgfx_device *mgfx, unsigned int index);
void mgfx_hotplug_start(struct mgfx_device *mgfx);
void mgfx_hotplug_flush(struct mgfx_device *mgfx);
void mgfx_hotplug_stop(struct mgfx_device *mgfx);
void mgfx_hotplug_irq(struct mgfx_device *mgfx);

/* mgfx_irq.c */
int mgfx_irq_init(struct mgfx_device *mgfx);
void mgfx_irq_enable(struct mgfx_crtc *crtc, u32 causes, bool enable);

/* mgfx_kms.c */
int mgfx_kms_init(struct mgfx_device *mgfx);

/* mgfx_legacy.c */
int mgfx_legacy_gamma_set(struct drm_crtc *crtc, u16 *red, u16 *green, u16 *blue, u32 size,
			  struct drm_modeset_acquire_ctx *ctx);
int mgfx_legacy_flip_target(struct drm_crtc *crtc, struct drm_framebuffer *fb,
			    struct drm_pending_vblank_event *event, u32 flags, u32 target,
			    struct drm_modeset_acquire_ctx *ctx);

/* mgfx_limits.c */
struct drm_rect mgfx_turned_source(const struct drm_plane_state *state);
bool mgfx_is_scaled(const struct drm_plane_state *state);
int mgfx_limits_check_plane(const struct drm_plane_state *state);
int mgfx_limits_check(struct drm_atomic_state *state);

/* mgfx_link.c */
bool mgfx_link_follow(struct mgfx_port *port);
void mgfx_link_prune_modes(struct drm_connector *connector);
int mgfx_link_fit(struct drm_connector_state *state, const struct drm_crtc_state *crtc_state,
		  u32 *depth);
int mgfx_link_check_branch(struct drm_atomic_state *state);

/* mgfx_lockstep.c */
void mgfx_lockstep_note_monitor(struct drm_connector *connector);
void mgfx_lockstep_start(struct drm_crtc *crtc, struct drm_atomic_state *state);
bool mgfx_lockstep_defer(struct mgfx_crtc_state *state, u32 flags);
void mgfx_lockstep_flip(struct drm_atomic_state *state);

/* mgfx_modes.c */
bool mgfx_mode_flatten(struct drm_display_mode *mode);
enum drm_mode_status mgfx_mode_valid(struct drm_device *drm, const struct drm_display_mode *mode);
int mgfx_modes_add_short(struct drm_connector *connector, unsigned int index);
void mgfx_modes_replace(struct drm_connector *connector, const u32 *f, unsigned int length,
			u32 max_width, u32 max_height);

/* mgfx_panel.c */
int mgfx_panel_check(const struct drm_plane_state *old, struct drm_plane_state *new);
int mgfx_panel_begin_access(struct drm_plane *plane, struct drm_plane_state *new);
void mgfx_panel_end_access(struct drm_plane *plane, struct drm_plane_state *new);
void mgfx_panel_update(struct drm_plane *plane, struct drm_atomic_state *state);

/* mgfx_panic.c */
int mgfx_panic_buffer(struct drm_plane *plane, struct drm_scanout_buffer *sb);
void mgfx_panic_flush(struct drm_plane *plane);

/* mgfx_plane.c */
void mgfx_plane_build_layer(struct drm_plane_state *state);
struct drm_plane *mgfx_plane_create(struct mgfx_device *mgfx, unsigned int index);

/* mgfx_pm.c */
extern const struct dev_pm_ops mgfx_pm_ops;

/* mgfx_property.c */
int mgfx_properties_init(struct mgfx_device *mgfx);
void mgfx_plane_apply(struct drm_plane_state *state, unsigned int place);
int mgfx_plane_set_property(struct drm_plane *plane, struct drm_plane_state *state,
			    struct drm_property *property, u64 value);
int mgfx_plane_get_property(struct drm_plane *plane, const struct drm_plane_state *state,
			    struct drm_property *property, u64 *value);
const struct mgfx_display_list *mgfx_plane_display_list(const struct drm_plane_state *state);
void mgfx_master_drop(struct drm_device *drm, struct drm_file *file);

/* mgfx_refusal.c */
void mgfx_send_text(struct mgfx_device *mgfx, u32 reg, const char *text);
int mgfx_refusals_init(struct mgfx_device *mgfx);
__printf(2, 3) void mgfx_refusal(struct drm_device *drm, const char *format, ...);

/* mgfx_report.c */
int mgfx_report_init(struct mgfx_device *mgfx);
u32 mgfx_report_word(struct mgfx_device *mgfx, unsigned int word);
u32 mgfx_report_interrupt(struct mgfx_device *mgfx, u32 *causes);
struct mgfx_sample mgfx_report_sample(struct drm_crtc *crtc);
void mgfx_report_expire(struct mgfx_crtc *crtc);

/* mgfx_rules.c */
bool mgfx_rule_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length);
int mgfx_rules_check_fb(struct drm_device *drm, const struct drm_framebuffer *fb);
int mgfx_rules_check(struct drm_atomic_state *state);

/* mgfx_signal.c */
int mgfx_signal_add_properties(struct drm_connector *connector, u32 features);
int mgfx_signal_check_connector(struct drm_connector *connector, struct drm_atomic_state *state);
int mgfx_signal_check_crtc(struct drm_crtc_state *crtc_state);

/* mgfx_summary.c */
void mgfx_summary_init(struct mgfx_device *mgfx);

/* mgfx_upload.c */
int mgfx_upload_set(struct mgfx_upload *upload, struct drm_property_blob *blob, unsigned int unit);
void mgfx_upload_get(const struct mgfx_upload *upload);
void mgfx_upload_put(struct mgfx_upload *upload);

/* mgfx_vblank.c */
int mgfx_vblank_enable(struct drm_crtc *crtc);
void mgfx_vblank_disable(struct drm_crtc *crtc);
u32 mgfx_vblank_counter(struct drm_crtc *crtc);
bool mgfx_vblank_position(struct drm_crtc *crtc, bool in_irq, int *vpos, int *hpos,
			  ktime_t *stime, ktime_t *etime, const struct drm_display_mode *mode);
void mgfx_flip(struct mgfx_crtc_state *state, u32 flags);
void mgfx_flip_done(struct mgfx_crtc *crtc, bool latched);
void mgfx_late_writeback_done(struct mgfx_crtc *crtc, bool even_if_early);
const char *const *mgfx_crc_sources(struct drm_crtc *crtc, size_t *count);
int mgfx_crc_verify(struct drm_crtc *crtc, const char *source, size_t *values);
int mgfx_crc_set(struct drm_crtc *crtc, const char *source);
void mgfx_crc_drain(struct mgfx_crtc *crtc);

/* mgfx_viewport.c */
void mgfx_viewport_check_connector(struct drm_connector *connector, struct drm_atomic_state *state);
int mgfx_viewport_check_crtc(struct drm_crtc_state *crtc_state);
struct drm_rect mgfx_viewport_map(const struct drm_crtc_state *crtc_state,
				  const struct drm_plane_state *state);
void mgfx_viewport_place(const struct drm_crtc_state *crtc_state,
			 const struct drm_plane_state *state, u32 *args);

/* mgfx_writeback.c */
int mgfx_writeback_init(struct mgfx_device *mgfx, unsigned int index, struct drm_encoder *encoder);

#endif
