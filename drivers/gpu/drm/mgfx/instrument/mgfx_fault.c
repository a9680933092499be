// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: fault injection
 *
 * The host can ask for requests to fail. They are counted at the ioctl, so the
 * kernel's own commits, such as the console's, neither fail nor upset the count.
 *
 * A commit that is to fail still goes through DRM, as far as atomic_check. So it
 * has all the effects of a real refusal, such as -1 in each out-fence.
 *
 * The host can also have overlays or the cursor plane refused, so that a program
 * falls back to composing the picture itself.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_auth.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

/* One of MGFX_REQUEST_, or MGFX_REQUESTS for an ioctl that does not count */
static unsigned int mgfx_kind_of(const struct mgfx_request *request)
{
	switch (request->cmd) {
	case DRM_IOCTL_MODE_CREATE_DUMB:
		return MGFX_REQUEST_ALLOC;
	case DRM_IOCTL_MODE_ATOMIC:
	case DRM_IOCTL_MODE_SETCRTC:
	case DRM_IOCTL_MODE_SETPLANE:
	case DRM_IOCTL_MODE_PAGE_FLIP:
		if (!drm_is_current_master(request->client))
			break;
		return mgfx_request_is_test(request) ? MGFX_REQUEST_TEST : MGFX_REQUEST_COMMIT;
	}

	return MGFX_REQUESTS;
}

static int mgfx_injected_error(struct drm_device *drm, unsigned int kind)
{
	int cookie;
	u32 error = 0;

	if (kind == MGFX_REQUESTS || !drm_dev_enter(drm, &cookie))
		return 0;
	if (mgfx_report_word(to_mgfx(drm), MGFX_REPORT_FAULTS) & BIT(kind))
		error = mgfx_global_read(to_mgfx(drm), MGFX_GLOBAL_FAULT(kind));
	drm_dev_exit(cookie);

	/* Error numbers from ERESTARTSYS up must not reach user space. */
	return error < ERESTARTSYS ? -error : 0;
}

/* Counts the request, and returns whether DRM is to see it. */
bool mgfx_fault_begin(struct mgfx_request *request)
{
	request->kind = mgfx_kind_of(request);
	request->fault = mgfx_injected_error(request->client->minor->dev, request->kind);

	return !request->fault || request->kind != MGFX_REQUEST_ALLOC;
}

/* For a request that has an injected error: records the reason, and returns the error. */
int mgfx_fault_end(struct mgfx_request *request)
{
	static const char *const names[MGFX_REQUESTS] = { "commit", "test", "alloc" };

	mgfx_refusal(request->client->minor->dev, "%s: injected fault %pe", names[request->kind],
		     ERR_PTR(request->fault));

	return request->fault;
}

/* Refuses a state that has a buffer on a kind of plane that the host has ruled out. */
int mgfx_fault_check_planes(struct drm_atomic_state *state)
{
	struct drm_plane_state *new;
	struct drm_plane *plane;
	int i, cookie;
	u32 faults;

	if (!drm_dev_enter(state->dev, &cookie))
		return 0;
	faults = mgfx_report_word(to_mgfx(state->dev), MGFX_REPORT_FAULTS);
	drm_dev_exit(cookie);

	for_each_new_plane_in_state(state, plane, new, i) {
		if (!new->fb)
			continue;
		if (plane->type == DRM_PLANE_TYPE_OVERLAY && (faults & MGFX_REPORT_REFUSE_OVERLAYS))
			return mgfx_refuse(plane, "injected fault: no overlays");
		if (plane->type == DRM_PLANE_TYPE_CURSOR && (faults & MGFX_REPORT_REFUSE_CURSOR))
			return mgfx_refuse(plane, "injected fault: no cursor plane");
	}

	return 0;
}
