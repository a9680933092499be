// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: colour pipelines
 *
 * Each pipeline of the capability table becomes a chain of colorops on its planes.
 * atomic_check turns those that are not bypassed into commands that precede the
 * plane's layer. Kernels without &struct drm_colorop offer none.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"

#ifdef MGFX_HAS_COLOROP
#include <drm/drm_colorop.h>

static const struct drm_colorop_funcs mgfx_colorop_funcs = {
	.destroy = drm_colorop_destroy,
};

static int mgfx_colorop_init(struct drm_colorop *op, struct drm_plane *plane, u32 kind, u32 size)
{
	const struct drm_colorop_funcs *funcs = &mgfx_colorop_funcs;
	const u32 flags = DRM_COLOROP_FLAG_ALLOW_BYPASS;
	struct drm_device *drm = plane->dev;

	switch (kind) {
	case MGFX_OP_CURVE:
		return drm_plane_colorop_curve_1d_init(drm, op, plane, funcs, size, flags);
	case MGFX_OP_TABLE:
		return drm_plane_colorop_curve_1d_lut_init(drm, op, plane, funcs, size,
							   DRM_COLOROP_LUT1D_INTERPOLATION_LINEAR,
							   flags);
	case MGFX_OP_MATRIX:
		return drm_plane_colorop_ctm_3x4_init(drm, op, plane, funcs, flags);
	case MGFX_OP_MULTIPLIER:
		return drm_plane_colorop_mult_init(drm, op, plane, funcs, flags);
	default:
		return drm_plane_colorop_3dlut_init(drm, op, plane, funcs, size,
						    DRM_COLOROP_LUT3D_INTERPOLATION_TETRAHEDRAL,
						    flags);
	}
}

/* Returns the id of the first colorop. */
static int mgfx_pipeline_create(struct drm_plane *plane, const u32 *fields, unsigned int length)
{
	struct drm_colorop *op, *previous = NULL;
	unsigned int at;
	int ret, first = 0;

	for (at = MGFX_CAP_PIPELINE_OPS; at < length; at += 2, previous = op) {
		op = kzalloc(sizeof(*op), GFP_KERNEL);
		if (!op)
			return -ENOMEM;

		ret = mgfx_colorop_init(op, plane, fields[at], fields[at + 1]);
		/* Once it has a device it is on DRM's list, and is freed with the others. */
		if (!op->dev)
			kfree(op);
		if (ret)
			return ret;
		if (!op->state)
			return -ENOMEM;

		if (previous)
			drm_colorop_set_next_property(previous, op);
		else
			first = op->base.id;
	}

	return first;
}

int mgfx_colorops_create(struct drm_plane *plane)
{
	const struct mgfx_caps *caps = &to_mgfx(plane->dev)->caps;
	struct drm_prop_enum_list pipelines[MGFX_MAX_RECORDS];
	unsigned int i, count = 0;
	int id;

	for (i = 0; i < caps->count[MGFX_CAP_PIPELINE]; i++) {
		if (!(caps->fields[MGFX_CAP_PIPELINE][i][MGFX_CAP_PIPELINE_PLANES] &
		      BIT(plane->index)))
			continue;

		id = mgfx_pipeline_create(plane, caps->fields[MGFX_CAP_PIPELINE][i],
					  caps->length[MGFX_CAP_PIPELINE][i]);
		if (id < 0)
			return id;
		pipelines[count].type = id;
		pipelines[count].name = devm_kasprintf(plane->dev->dev, GFP_KERNEL,
						       "Color Pipeline %d", id);
		if (!pipelines[count++].name)
			return -ENOMEM;
	}

	return count ? drm_plane_create_color_pipeline_property(plane, pipelines, count) : 0;
}

static void mgfx_colorops_release(struct drm_device *drm, void *unused)
{
	drm_colorop_pipeline_destroy(drm);
}

int mgfx_colorops_init(struct drm_device *drm)
{
	return drmm_add_action(drm, mgfx_colorops_release, NULL);
}

/* Adds the command for one colorop. One that needs data and has none changes nothing. */
static int mgfx_colorop_check(struct mgfx_plane_state *mstate, const struct drm_colorop_state *op,
			      struct mgfx_upload *upload)
{
	static const u8 kinds[] = {
		[DRM_COLOROP_1D_CURVE] = MGFX_OP_CURVE,
		[DRM_COLOROP_1D_LUT] = MGFX_OP_TABLE,
		[DRM_COLOROP_CTM_3X4] = MGFX_OP_MATRIX,
		[DRM_COLOROP_MULTIPLIER] = MGFX_OP_MULTIPLIER,
		[DRM_COLOROP_3D_LUT] = MGFX_OP_CUBE,
	};
	u32 kind = kinds[op->colorop->type], *args = mstate->ops[mstate->op_count];
	u64 value = op->multiplier;
	int ret;

	ret = mgfx_upload_set(upload, op->bypass ? NULL : op->data,
			      kind == MGFX_OP_MATRIX ? sizeof(u64) : sizeof(u32));
	if (ret || op->bypass || (op->colorop->data_property && !op->data))
		return ret;

	if (upload->obj)
		value = mgfx_gem_address(upload->obj);
	args[MGFX_OP_KIND] = kind;
	args[MGFX_OP_SIZE] = kind == MGFX_OP_CURVE ? op->curve_1d_type : op->colorop->size;
	args[MGFX_OP_VALUE_LOW] = lower_32_bits(value);
	args[MGFX_OP_VALUE_HIGH] = upper_32_bits(value);
	mstate->op_count++;

	return 0;
}

/* The plane's lock also guards its colorops, so those outside the commit can be read. */
int mgfx_colorops_check(struct drm_plane_state *state)
{
	struct mgfx_plane_state *mstate = to_mgfx_plane_state(state);
	struct drm_colorop *op = state->fb ? state->color_pipeline : NULL;
	struct drm_colorop_state *op_state;
	unsigned int i;
	int ret = 0;

	mstate->op_count = 0;
	for (i = 0; !ret && i < MGFX_MAX_COLOR_OPS; i++) {
		if (!op) {
			mgfx_upload_put(&mstate->uploads[i]);
			continue;
		}
		op_state = drm_atomic_get_new_colorop_state(state->state, op) ?: op->state;
		ret = mgfx_colorop_check(mstate, op_state, &mstate->uploads[i]);
		op = op->next;
	}

	return ret;
}
#endif
