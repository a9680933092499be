/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What probe, interrupts and removal need of KMS.
 */

#ifndef MGFX_KMS_H
#define MGFX_KMS_H

#include "mgfx_drv.h"

/* mgfx_console.c */
void mgfx_console_setup(struct drm_device *drm);

/* mgfx_kms.c */
int mgfx_kms_init(struct mgfx_device *mgfx);

/* mgfx_property.c */
void mgfx_master_drop(struct drm_device *drm, struct drm_file *file);

/* mgfx_vblank.c */
void mgfx_crtc_irq(struct mgfx_crtc *crtc, u32 status);
void mgfx_flip_abort(struct mgfx_crtc *crtc);

#endif
