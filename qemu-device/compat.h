/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * All that differs between the supported versions of QEMU: 10.0, 10.2 and 11.1.
 * The device is written for 10.0, and includes from here the headers that have
 * moved since.
 */
#ifndef HW_DISPLAY_MGFX_COMPAT_H
#define HW_DISPLAY_MGFX_COMPAT_H

#define MGFX_QEMU_SINCE(major, minor) \
    (QEMU_VERSION_MAJOR * 100 + QEMU_VERSION_MINOR >= (major) * 100 + (minor))

#if MGFX_QEMU_SINCE(10, 2)

#include "exec/icount.h"

typedef const void MgfxClassData;

#define CharBackend CharFrontend
#define mgfx_ramfb_setup(errp) ramfb_setup(true, errp)

#else

#include "system/cpu-timers.h"

typedef void MgfxClassData;

#define mgfx_ramfb_setup(errp) ramfb_setup(errp)

#endif

/*
 * MGFX_SIZE_FROM() names the member that holds the size of a VMS_VBUFFER.
 *
 * MGFX_ASYNC_UPDATE() is the part of GraphicHwOps for an update function that
 * calls graphic_hw_update_done() itself. MGFX_DEFINE_ASYNC_UPDATE() must come
 * before it, at file scope.
 *
 * MGFX_TOUCH_OF() is the InputMultiTouchEvent of an input handler's event.
 */
#if MGFX_QEMU_SINCE(11, 1)

#include "hw/core/qdev-properties.h"
#include "hw/core/qdev-properties-system.h"

#define dpy_gfx_replace_surface qemu_console_set_surface
#define dpy_gfx_update qemu_console_update
#define dpy_gfx_update_full qemu_console_update_full
#define graphic_console_close qemu_graphic_console_close
#define graphic_console_init qemu_graphic_console_create
#define graphic_hw_update_done qemu_console_hw_update_done

#define MGFX_SIZE_FROM(state, member) \
    .size_indirect = vmstate_field_offset(state, member)

#define MGFX_DEFINE_ASYNC_UPDATE(update)        \
    static bool update##_deferred(void *opaque) \
    {                                           \
        update(opaque);                         \
        return false;                           \
    }
#define MGFX_ASYNC_UPDATE(update) .gfx_update = update##_deferred

typedef struct QemuInputEvent MgfxInputEvent;
#define MGFX_TOUCH_OF(event) (&(event)->mtt)

#else

#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"

#define MGFX_SIZE_FROM(state, member) .size_offset = offsetof(state, member)

#define MGFX_DEFINE_ASYNC_UPDATE(update)
#define MGFX_ASYNC_UPDATE(update) .gfx_update = update, .gfx_update_async = true

typedef struct InputEvent MgfxInputEvent;
#define MGFX_TOUCH_OF(event) ((event)->u.mtt.data)

#endif

#endif
