/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Properties that the capability table describes, and their values.
 */

#ifndef MGFX_DESCRIBED_H
#define MGFX_DESCRIBED_H

#include "mgfx_drv.h"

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

#endif
