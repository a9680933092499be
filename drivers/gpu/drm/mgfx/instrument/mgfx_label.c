// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: labels of calls
 *
 * A hold knows a call by its label: the ioctl's name and the object that it is about, as in
 * ``GetConnector:connector1``. Objects go by the device's indices, since DRM's ids and names
 * of dynamic connectors differ each time.
 *
 * Only calls whose result can change under a program have a label. GetProperty and GetCap
 * always answer the same. SetMaster and DropMaster are usually the seat daemon's, and a VT
 * switch must not wait for a hold.
 */

#include <linux/uaccess.h>

#include <drm/drm_encoder.h>
#include <drm/drm_ioctl.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

#define ABOUT(type, field) offsetofend(struct type, field)
#define FIELD_OF(arg, type, field) mgfx_argument_word(arg, offsetof(struct type, field))

/**
 * struct mgfx_labelled - an ioctl that has a label
 * @cmd: the ioctl
 * @name: the first part of the label
 * @id_end: where the id of a KMS object ends in its argument, or 0 if that has none
 */
struct mgfx_labelled {
	unsigned int cmd;
	const char *name;
	unsigned int id_end;
};

static const struct mgfx_labelled mgfx_labelled[] = {
	{ DRM_IOCTL_MODE_GETRESOURCES, "GetResources" },
	{ DRM_IOCTL_MODE_GETCONNECTOR, "GetConnector",
	  ABOUT(drm_mode_get_connector, connector_id) },
	{ DRM_IOCTL_MODE_GETENCODER, "GetEncoder", ABOUT(drm_mode_get_encoder, encoder_id) },
	{ DRM_IOCTL_MODE_GETCRTC, "GetCrtc", ABOUT(drm_mode_crtc, crtc_id) },
	{ DRM_IOCTL_MODE_GETPLANE, "GetPlane", ABOUT(drm_mode_get_plane, plane_id) },
	{ DRM_IOCTL_MODE_GETGAMMA, "GetGamma", ABOUT(drm_mode_crtc_lut, crtc_id) },
	{ DRM_IOCTL_MODE_OBJ_GETPROPERTIES, "GetProperties",
	  ABOUT(drm_mode_obj_get_properties, obj_id) },
	{ DRM_IOCTL_MODE_GETPROPBLOB, "GetBlob" },
	{ DRM_IOCTL_WAIT_VBLANK, "WaitVblank" },
	{ DRM_IOCTL_CRTC_GET_SEQUENCE, "GetSequence", ABOUT(drm_crtc_get_sequence, crtc_id) },
	{ DRM_IOCTL_CRTC_QUEUE_SEQUENCE, "QueueSequence", ABOUT(drm_crtc_queue_sequence, crtc_id) },
	{ DRM_IOCTL_MODE_ATOMIC, "commit" },
	{ DRM_IOCTL_MODE_SETCRTC, "SetCrtc", ABOUT(drm_mode_crtc, crtc_id) },
	{ DRM_IOCTL_MODE_SETPLANE, "SetPlane", ABOUT(drm_mode_set_plane, plane_id) },
	{ DRM_IOCTL_MODE_PAGE_FLIP, "PageFlip", ABOUT(drm_mode_crtc_page_flip, crtc_id) },
	{ DRM_IOCTL_MODE_CURSOR, "Cursor", ABOUT(drm_mode_cursor, crtc_id) },
	{ DRM_IOCTL_MODE_CURSOR2, "Cursor", ABOUT(drm_mode_cursor2, crtc_id) },
	{ DRM_IOCTL_MODE_SETGAMMA, "SetGamma", ABOUT(drm_mode_crtc_lut, crtc_id) },
	{ DRM_IOCTL_MODE_DIRTYFB, "DirtyFB" },
	{ DRM_IOCTL_MODE_SETPROPERTY, "SetProperty",
	  ABOUT(drm_mode_connector_set_property, connector_id) },
	{ DRM_IOCTL_MODE_OBJ_SETPROPERTY, "SetProperty", ABOUT(drm_mode_obj_set_property, obj_id) },
	{ DRM_IOCTL_MODE_CREATE_LEASE, "CreateLease" },
	{ DRM_IOCTL_MODE_CREATE_DUMB, "CreateDumb" },
	{ DRM_IOCTL_MODE_MAP_DUMB, "MapDumb" },
	{ DRM_IOCTL_MODE_ADDFB, "AddFB" },
	{ DRM_IOCTL_MODE_ADDFB2, "AddFB2" },
	{ DRM_IOCTL_MODE_CREATEPROPBLOB, "CreateBlob" },
};

/* DRM itself goes by the number alone, since an argument may have grown. */
static const struct mgfx_labelled *mgfx_find_labelled(unsigned int cmd)
{
	for (size_t i = 0; _IOC_TYPE(cmd) == DRM_IOCTL_BASE && i < ARRAY_SIZE(mgfx_labelled); i++)
		if (_IOC_NR(mgfx_labelled[i].cmd) == _IOC_NR(cmd))
			return &mgfx_labelled[i];

	return NULL;
}

/* Gives 0 for a bad pointer, which DRM is going to refuse. */
static u32 mgfx_argument_word(unsigned long arg, unsigned int offset)
{
	u32 word;

	return get_user(word, (u32 __user *)(arg + offset)) ? 0 : word;
}

/* With names of their own, the few tests and modesets are not numbered among the many frames. */
static const char *mgfx_atomic_name(u32 flags)
{
	if (flags & DRM_MODE_ATOMIC_TEST_ONLY)
		return "test";

	return flags & DRM_MODE_ATOMIC_ALLOW_MODESET ? "modeset" : "commit";
}

/* Returns the kind of the object, or NULL if labels do not name such objects. */
static const char *mgfx_object_kind(struct drm_mode_object *object, unsigned int *index)
{
	struct drm_connector *connector;

	switch (object->type) {
	case DRM_MODE_OBJECT_CRTC:
		*index = obj_to_crtc(object)->index;
		return "crtc";
	case DRM_MODE_OBJECT_PLANE:
		*index = obj_to_plane(object)->index;
		return "plane";
	case DRM_MODE_OBJECT_ENCODER:
		*index = obj_to_encoder(object)->index;
		return "encoder";
	case DRM_MODE_OBJECT_CONNECTOR:
		connector = obj_to_connector(object);
		if (connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK) {
			*index = connector->index;
			return "writeback";
		}
		*index = to_mgfx_connector(connector)->port - to_mgfx(connector->dev)->ports;
		return "connector";
	default:
		return NULL;
	}
}

/* Whether the call has no room for its result, and so only asks for the size of that */
bool mgfx_call_asks_size(unsigned int cmd, unsigned long arg)
{
	switch (_IOC_NR(cmd)) {
	case _IOC_NR(DRM_IOCTL_MODE_GETRESOURCES):
		return !FIELD_OF(arg, drm_mode_card_res, count_connectors);
	case _IOC_NR(DRM_IOCTL_MODE_GETCONNECTOR):
		/* Room for one mode is the way to ask without a probe. */
		return !FIELD_OF(arg, drm_mode_get_connector, count_props) &&
		       FIELD_OF(arg, drm_mode_get_connector, count_modes) <= 1;
	case _IOC_NR(DRM_IOCTL_MODE_OBJ_GETPROPERTIES):
		return !FIELD_OF(arg, drm_mode_obj_get_properties, count_props);
	case _IOC_NR(DRM_IOCTL_MODE_GETPROPBLOB):
		return !FIELD_OF(arg, drm_mode_get_blob, length);
	default:
		return false;
	}
}

/* Fills @label, of MGFX_LABEL_SIZE bytes. Returns false for an ioctl that has none. */
bool mgfx_label_call(char *label, struct drm_device *drm, unsigned int cmd, unsigned long arg)
{
	const struct mgfx_labelled *call = mgfx_find_labelled(cmd);
	struct drm_mode_object *object = NULL;
	const char *name, *kind = NULL;
	unsigned int index;

	if (!call)
		return false;

	name = call->name;
	if (call->cmd == DRM_IOCTL_MODE_ATOMIC)
		name = mgfx_atomic_name(FIELD_OF(arg, drm_mode_atomic, flags));
	if (call->id_end)
		object = drm_mode_object_find(drm, NULL,
					      mgfx_argument_word(arg, call->id_end - sizeof(u32)),
					      DRM_MODE_OBJECT_ANY);
	if (object) {
		kind = mgfx_object_kind(object, &index);
		drm_mode_object_put(object);
	}

	if (kind)
		snprintf(label, MGFX_LABEL_SIZE, "%s:%s%u", name, kind, index);
	else
		strscpy(label, name, MGFX_LABEL_SIZE);

	return true;
}
