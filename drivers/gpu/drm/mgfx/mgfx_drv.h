/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The structures that all of the driver's folders share.
 */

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

struct backlight_device;
struct drm_gem_object;
struct drm_writeback_connector;
struct mgfx_instrument;
struct mgfx_rules;

/* DRM keeps planes and encoders in 32-bit masks. */
#define MGFX_MAX_RECORDS 32
/* The most records of any kind: one for each object */
#define MGFX_MAX_LISTS MGFX_OBJECTS

/* The first revision of the device that has FEATURES and LINK_RATE */
#define MGFX_VERSION_WITH_BEHAVIOR 0x00010002
/* The first revision of the device that can start and flip CRTCs in step */
#define MGFX_VERSION_WITH_LOCKSTEP 0x00010004

/* What "max bpc" starts as, so that a client has to ask for more */
#define MGFX_DEFAULT_DEPTH 8

/* The most words that one plane's commands take, and that a top array takes */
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
 * @after: the time after that read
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
 * @event: the pending flip's event
 * @trace_id: the pending flip's number in the trace, or 0
 * @writeback: the connector whose job the pending flip does
 * @late_writeback: the connector whose job is done, but not yet reported
 * @late_result: that job's result
 * @late_vblank: the vblank at which to report it
 * @crc_enabled: whether debugfs has asked for CRCs
 * @vtotal_max: copy of the register
 * @tile_group: its monitor's tile group when the CRTC last started, or 0
 * @sample: the latest sample of its beam; under &mgfx_device.report_lock
 *
 * &drm_device.event_lock guards the fields from @event to @late_vblank.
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
 * @synchronous: a rule has its async flip wait for the vblank; never duplicated
 * @vtotal_max: the longest frame that variable refresh may make, or 0
 * @bandwidth: the bytes a second that its planes read
 * @degamma: DEGAMMA_LUT, unless it has 256 entries and so is in the array
 * @gamma: GAMMA_LUT, unless it has 256 entries and so is in the array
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
	bool synchronous;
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
 * @address: where the device finds its framebuffer's first plane, if it is visible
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
	u64 address;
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
 * @offered: a size that holds each of the monitor's modes; under &drm_mode_config.mutex
 * @probe_limit: the size beyond which the last probe left modes out; under the same mutex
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
	struct drm_rect offered, probe_limit;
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
 * @backlight: its panel's backlight, while that is registered
 */
struct mgfx_port {
	struct mgfx_device *mgfx;
	void __iomem *regs;
	const u32 *caps;
	struct work_struct work;
	struct mgfx_connector *connector;
	u32 link_rate;
	struct backlight_device *backlight;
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
 * @rules: its rules, or NULL if it has none
 * @report: VRAM for the device's report
 * @report_lock: guards taking a report, and @slow_reads
 * @slow_reads: reports in a row that took too long to give a good timestamp
 * @vram: all of VRAM
 * @vram_base: its physical address
 * @memory_lock: guards @vram_mm and @sysmem_pages; nests inside reservations
 * @vram_mm: allocates VRAM, in bytes
 * @saved_vram: a copy of the allocated VRAM, from freeze until thaw or restore
 * @aperture_lock: guards @aperture_mm and the bindings; reservations nest inside it
 * @aperture_mm: allocates the aperture, in page tables
 * @directory: VRAM for the aperture's directory
 * @sysmem_pages: guest RAM that dumb buffers hold
 * @palette_property: PALETTE
 * @display_list_property: DISPLAY_LIST
 * @vrr_capable_property: vrr_capable
 * @mode_update_property: hotplug_mode_update
 * @signal_features: the connector features whose properties exist
 * @max_bpc_property: max bpc
 * @colorspace_property: Colorspace
 * @broadcast_rgb_property: Broadcast RGB
 * @path_root: id of the connector that dynamic ones claim to hang from
 * @described: by MGFX_OBJECT_ number
 * @values_lock: guards the registers that tell the host of a property's value
 * @instrument: the test instrument's own state, if it is built in
 * @crtcs: by the device's numbering, which is also DRM's
 * @ports: by the device's numbering of connectors
 *
 * Connectors share their properties, since a property outlives a dynamic connector.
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
	const struct mgfx_rules *rules;

	struct drm_mm_node report;
	spinlock_t report_lock; /* see above */
	unsigned int slow_reads;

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
	struct mgfx_instrument *instrument;
	struct mgfx_crtc crtcs[MGFX_MAX_CRTCS];
	struct mgfx_port ports[MGFX_MAX_CONNECTORS];
};

#define to_mgfx(ptr) container_of(ptr, struct mgfx_device, drm)
#define to_mgfx_crtc(ptr) container_of(ptr, struct mgfx_crtc, base)
#define to_mgfx_crtc_state(ptr) container_of_const(ptr, struct mgfx_crtc_state, base)
#define to_mgfx_plane_state(ptr) container_of_const(ptr, struct mgfx_plane_state, base)
#define to_mgfx_connector(ptr) container_of(ptr, struct mgfx_connector, base)
#define to_mgfx_connector_state(ptr) container_of_const(ptr, struct mgfx_connector_state, base)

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

/* mgfx_irq.c */
int mgfx_irq_init(struct mgfx_device *mgfx);

/* mgfx_pm.c */
extern const struct dev_pm_ops mgfx_pm_ops;
void mgfx_hw_reset(void *mgfx);
void mgfx_hw_start(struct mgfx_device *mgfx);

#endif
