// SPDX-License-Identifier: GPL-2.0-only

/*
 * Explicit synchronisation, as a compositor does it: a timeline's points become the
 * fences of a commit, and back.
 */

#include <errno.h>
#include <unistd.h>

#include "kselftest_harness.h"

#include "kms.h"

TEST(a_flips_fence_signals_a_point_of_a_timeline)
{
	uint64_t point = 7, reached = 0, has_timelines = 0;
	uint32_t timeline, binary;
	struct kms kms;
	int32_t fence = -1;
	int copy;

	kms_open(&kms);
	kms_light(&kms, 640, 480);
	ASSERT_EQ(0, drmGetCap(kms.fd, DRM_CAP_SYNCOBJ_TIMELINE, &has_timelines));
	ASSERT_EQ(1, has_timelines);
	ASSERT_EQ(0, drmSyncobjCreate(kms.fd, 0, &timeline));
	ASSERT_EQ(0, drmSyncobjCreate(kms.fd, 0, &binary));
	EXPECT_EQ(-ETIME, drmSyncobjTimelineWait(kms.fd, &timeline, &point, 1, 1,
						 DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT, NULL));

	kms_set(&kms, kms.crtc, "OUT_FENCE_PTR", (uintptr_t)&fence);
	ASSERT_EQ(0, kms_commit(&kms, DRM_MODE_ATOMIC_NONBLOCK));
	ASSERT_EQ(0, drmSyncobjImportSyncFile(kms.fd, binary, fence));
	ASSERT_EQ(0, drmSyncobjTransfer(kms.fd, timeline, point, binary, 0, 0));
	EXPECT_EQ(0, drmSyncobjTimelineWait(kms.fd, &timeline, &point, 1, INT64_MAX, 0, NULL));
	ASSERT_EQ(0, drmSyncobjQuery(kms.fd, &timeline, &reached, 1));
	EXPECT_EQ(point, reached);

	ASSERT_EQ(0, drmSyncobjTransfer(kms.fd, binary, 0, timeline, point, 0));
	ASSERT_EQ(0, drmSyncobjExportSyncFile(kms.fd, binary, &copy));
	kms_set(&kms, kms.primary, "IN_FENCE_FD", copy);
	EXPECT_EQ(0, kms_commit(&kms, 0));
}

TEST_HARNESS_MAIN
