// SPDX-License-Identifier: GPL-2.0-only

/*
 * A dump does not show what the hardware refuses, so the import adds a shipped set of rules.
 * The driver's name tells the family. The generation comes from the device's id or its
 * compatible string, and where the dump has neither, from what its planes list.
 */

#include "import.h"
#include "mgfx/tiling.h"

#define VENDOR_ARM 8
#define PCI_INTEL 0x8086
#define PCI_AMD 0x1002
/* Stands for hardware that is known, and that no shipped set describes. */
#define NO_SET ""

struct id_range {
	uint16_t vendor, first, last;
	const char *set;
};

/* The first range that has an id counts. */
static const struct id_range ids[] = {
	{ PCI_INTEL, 0x0a84, 0x0a84, "i915-gen9" },	/* Broxton */
	{ PCI_INTEL, 0x1900, 0x1aff, "i915-gen9" },	/* Skylake, Broxton */
	{ PCI_INTEL, 0x5900, 0x59ff, "i915-gen9" },	/* Kaby Lake */
	{ PCI_INTEL, 0x5a84, 0x5a85, "i915-gen9" },	/* Apollo Lake */
	{ PCI_INTEL, 0x87c0, 0x87ca, "i915-gen9" },	/* Amber Lake */
	{ PCI_INTEL, 0x3e00, 0x3eff, "i915-gen9" },	/* Coffee Lake, Whiskey Lake */
	{ PCI_INTEL, 0x9b00, 0x9bff, "i915-gen9" },	/* Comet Lake */
	{ PCI_INTEL, 0x3184, 0x3185, "i915-gen10" },	/* Gemini Lake */
	{ PCI_INTEL, 0x8a00, 0x8aff, "i915-gen11" },	/* Ice Lake */
	{ PCI_INTEL, 0x4500, 0x45ff, "i915-gen11" },	/* Elkhart Lake */
	{ PCI_INTEL, 0x4e00, 0x4eff, "i915-gen11" },	/* Jasper Lake */
	{ PCI_INTEL, 0x9a00, 0x9aff, "i915-gen12" },	/* Tiger Lake */
	{ PCI_INTEL, 0x4c00, 0x4cff, "i915-gen12" },	/* Rocket Lake */
	{ PCI_INTEL, 0x4900, 0x49ff, "i915-gen12" },	/* DG1 */
	{ PCI_INTEL, 0x4680, 0x469f, "i915-gen12" },	/* Alder Lake S */
	{ PCI_INTEL, 0xa780, 0xa78f, "i915-gen12" },	/* Raptor Lake S */
	{ PCI_INTEL, 0x4600, 0x46ff, "i915-gen13" },	/* Alder Lake P and N */
	{ PCI_INTEL, 0xa700, 0xa7ff, "i915-gen13" },	/* Raptor Lake P and U */
	{ PCI_INTEL, 0x5600, 0x56ff, "i915-gen13" },	/* Alchemist */
	{ PCI_INTEL, 0x7d00, 0x7dff, "i915-gen14" },	/* Meteor Lake, Arrow Lake */
	{ PCI_INTEL, 0xb640, 0xb640, "i915-gen14" },	/* Arrow Lake S */
	{ PCI_INTEL, 0xe200, 0xe2ff, "i915-gen14" },	/* Battlemage */
	{ PCI_INTEL, 0x6400, 0x64ff, "xe" },		/* Lunar Lake */
	{ PCI_INTEL, 0x0000, 0x2fff, NO_SET },		/* Up to Broadwell and Cherry View */
	{ PCI_INTEL, 0x3577, 0x358e, NO_SET },		/* 830 and 85x */
	{ PCI_INTEL, 0xa001, 0xa011, NO_SET },		/* Pineview */

	{ PCI_AMD, 0x66a0, 0x66af, "amdgpu-dce12" },	/* Vega 20 */
	{ PCI_AMD, 0x6860, 0x687f, "amdgpu-dce12" },	/* Vega 10 */
	{ PCI_AMD, 0x69a0, 0x69af, "amdgpu-dce12" },	/* Vega 12 */
	{ PCI_AMD, 0x1304, 0x131d, "amdgpu-dce" },	/* Kaveri */
	{ PCI_AMD, 0x6600, 0x730f, "amdgpu-dce" },	/* Tahiti to Polaris */
	{ PCI_AMD, 0x9830, 0x98e4, "amdgpu-dce" },	/* Kabini to Stoney */
	{ PCI_AMD, 0x15d8, 0x15dd, "amdgpu-dcn1" },	/* Picasso, Raven */
	{ PCI_AMD, 0x7310, 0x736f, "amdgpu-dcn2" },	/* Navi 1x */
	{ PCI_AMD, 0x15e7, 0x15e7, "amdgpu-dcn21" },	/* Barcelo */
	{ PCI_AMD, 0x1636, 0x1638, "amdgpu-dcn21" },	/* Renoir, Cezanne */
	{ PCI_AMD, 0x164c, 0x164c, "amdgpu-dcn21" },	/* Lucienne */
	{ PCI_AMD, 0x73a0, 0x74ff, "amdgpu-dcn" },	/* Navi 2x and 3x */
	{ PCI_AMD, 0x1435, 0x1435, "amdgpu-dcn301" },	/* Sephiroth */
	{ PCI_AMD, 0x163f, 0x163f, "amdgpu-dcn301" },	/* Van Gogh */
	{ PCI_AMD, 0x13c0, 0x13c0, "amdgpu-dcn31" },	/* Granite Ridge */
	{ PCI_AMD, 0x1506, 0x1506, "amdgpu-dcn31" },	/* Mendocino */
	{ PCI_AMD, 0x164d, 0x164e, "amdgpu-dcn31" },	/* Rembrandt, Raphael */
	{ PCI_AMD, 0x1681, 0x1681, "amdgpu-dcn31" },	/* Rembrandt */
	{ PCI_AMD, 0x15bf, 0x15c8, "amdgpu-dcn314" },	/* Phoenix */
	{ PCI_AMD, 0x164f, 0x164f, "amdgpu-dcn314" },	/* Phoenix */
	{ PCI_AMD, 0x1900, 0x1901, "amdgpu-dcn314" },	/* Phoenix */
	{ PCI_AMD, 0x1114, 0x1114, "amdgpu-dcn314" },	/* Krackan */
	{ PCI_AMD, 0x150e, 0x150e, "amdgpu-dcn314" },	/* Strix */
	{ PCI_AMD, 0x1586, 0x1586, "amdgpu-dcn314" },	/* Strix Halo */
	{ PCI_AMD, 0x7550, 0x759f, "amdgpu-dcn4" },	/* Navi 4x */
};

/* The first row that has a part of the compatible string counts. */
static const struct {
	const char *set;
	MgfxNames parts;
} compatibles[] = {
	{ "msm", MGFX_NAMES("qcom,sdm845", "qcom,sdm670") },
	{ "msm-sc7180", MGFX_NAMES("qcom,sc7180", "qcom,sm6350", "qcom,msm8998", "qcom,sdm660") },
	{ "msm-sc7280", MGFX_NAMES("qcom,sc7280") },
	{ "msm-sm8150", MGFX_NAMES("qcom,sm8150", "qcom,sm8250", "qcom,sm8350", "qcom,sc8180x") },
	{ "msm-sc8280xp", MGFX_NAMES("qcom,sc8280xp", "qcom,sm8550") },
	{ "msm-sm8450", MGFX_NAMES("qcom,sm8450", "qcom,x1e80100") },
	{ "vc4-pi3", MGFX_NAMES("brcm,bcm2835-vc4", "brcm,cygnus-vc4") },
	{ "vc4", MGFX_NAMES("brcm,bcm2711", "brcm,bcm2712") },
	{ "tidss", MGFX_NAMES("ti,am625-dss", "ti,am62a7-dss", "ti,am65x-dss") },
	{ "tidss-j721e", MGFX_NAMES("ti,j721e-dss") },
	{ "sun4i-a33", MGFX_NAMES("allwinner,sun8i-a33") },
	{ "sun4i", MGFX_NAMES("allwinner,sun4i", "allwinner,sun5i", "allwinner,sun6i",
			      "allwinner,sun7i", "allwinner,sun8i-a23", "allwinner,sun9i") },
	{ "sun8i", MGFX_NAMES("allwinner,sun8i", "allwinner,sun20i", "allwinner,sun50i") },
	{ NO_SET, MGFX_NAMES("qcom,mdp4", "qcom,mdp5", "-mdp5", "ti,k2g-dss") },
};

static const char *set_of_device(const char *device)
{
	unsigned int vendor, id;

	if (sscanf(device, "PCI %4x:%4x", &vendor, &id) == 2) {
		for (size_t i = 0; i < ARRAY_SIZE(ids); i++)
			if (vendor == ids[i].vendor && id >= ids[i].first && id <= ids[i].last)
				return ids[i].set;
		return NULL;
	}
	for (size_t i = 0; i < ARRAY_SIZE(compatibles); i++)
		for (int j = 0; j < compatibles[i].parts.count; j++)
			if (strstr(device, compatibles[i].parts.names[j]))
				return compatibles[i].set;

	return NULL;
}

static bool lists_format(struct dump *dump, const char *letters)
{
	for_each_object(plane, dump, PLANE)
		if (has_number(&plane->formats, format_of_letters(letters)))
			return true;

	return false;
}

/* The most of a vendor's modifiers that one plane lists */
static unsigned int count_modifiers(struct dump *dump, unsigned int vendor)
{
	unsigned int most = 0;

	for_each_object(plane, dump, PLANE) {
		unsigned int count = 0;

		MGFX_FOR_EACH(m, plane->in_formats)
			count += m->modifier >> 56 == vendor;
		most = mgfx_max(most, count);
	}

	return most;
}

/* Intel numbers its modifiers in the lowest byte, and AMD has the tiling's version there. */
static unsigned int newest_modifier(struct dump *dump, unsigned int vendor)
{
	unsigned int newest = 0;

	for_each_object(plane, dump, PLANE)
		MGFX_FOR_EACH(m, plane->in_formats)
			if (m->modifier >> 56 == vendor)
				newest = mgfx_max(newest, m->modifier & 0xff);

	return newest;
}

static bool offers_quarter_turn(struct dump *dump)
{
	for_each_object(plane, dump, PLANE) {
		const struct property *rotation = property_find(plane, "rotation");

		for (unsigned int i = 0; rotation && i < rotation->p.choices.count; i++)
			if (!strcmp(rotation->p.choices.items[i].name, "rotate-90"))
				return true;
	}

	return false;
}

static const char *guess_intel(struct dump *dump)
{
	switch (newest_modifier(dump, MGFX_VENDOR_INTEL)) {
	case 0:
		return strcmp(dump->driver, "xe") ? "i915-gen9" : "xe";
	case 1: /* X_TILED */
		return NO_SET;
	case 3 ... 5: /* Yf_TILED to Yf_TILED_CCS */
		if (lists_format(dump, "Y210"))
			return "i915-gen11";
		return lists_format(dump, "P010") ? "i915-gen10" : "i915-gen9";
	case 2: /* Y_TILED */
	case 6 ... 8: /* The GEN12 ones */
		return offers_quarter_turn(dump) ? "i915-gen12" : "i915-gen13";
	case 10 ... 12: /* The DG2 ones */
		return "i915-gen13";
	case 9: /* 4_TILED */
	case 13 ... 15: /* The MTL ones */
	case 17: /* 4_TILED_BMG_CCS */
		return "i915-gen14";
	default:
		return "xe";
	}
}

static const char *guess_amdgpu(struct dump *dump)
{
	switch (newest_modifier(dump, MGFX_VENDOR_AMD)) {
	case 0:
		return dump->capabilities[CAP_MODIFIERS] ? "amdgpu-dcn" : "amdgpu-dce";
	case 1: /* GFX9 */
		return lists_format(dump, "NV12") ? "amdgpu-dcn21" : "amdgpu-dce12";
	case 2: /* GFX10 */
		return "amdgpu-dcn2";
	case 3: /* GFX10_RBPLUS */
	case 4: /* GFX11 */
		return "amdgpu-dcn";
	default:
		return "amdgpu-dcn4";
	}
}

/* The Pi 4 and 5 have two HDMI connectors, and list P030 since Linux 5.17. */
static const char *guess_vc4(struct dump *dump)
{
	unsigned int hdmi = 0;

	for_each_object(connector, dump, CONNECTOR)
		hdmi += connector->type == connector_type_named("HDMI-A");

	return hdmi == 1 && lists_format(dump, "NV12") && !lists_format(dump, "P030") ? "vc4-pi3" :
											  "vc4";
}

/* All have one compatible string. A VOP has one kind of AFBC at most, and a VOP2 has many. */
static const char *guess_rockchip(struct dump *dump)
{
	if (count_modifiers(dump, VENDOR_ARM) < 2)
		return "rockchip";

	return dump->counts[PLANE] > 6 ? "rockchip-rk3588" : "rockchip-vop2";
}

static const char *guess_tidss(struct dump *dump)
{
	return dump->counts[PLANE] > 2 ? "tidss-j721e" : "tidss";
}

/* NXP's own kernels give this driver's name to the LCDIF too, which has one plane a CRTC. */
static const char *guess_imx(struct dump *dump)
{
	return dump->counts[PLANE] > dump->counts[CRTC] ? "imx-ipuv3" : "imx-lcdif";
}

static const char *guess_sun4i(struct dump *dump)
{
	return lists_format(dump, "AB24") ? "sun8i" : "sun4i";
}

static const char *guess_msm(struct dump *dump)
{
	return "msm";
}

/* A driver has either its only set, or a way to guess one when the device does not tell. */
static const struct {
	MgfxNames names;
	const char *set;
	const char *(*guess)(struct dump *dump);
} drivers[] = {
	{ MGFX_NAMES("i915", "xe"), .guess = guess_intel },
	{ MGFX_NAMES("amdgpu"), .guess = guess_amdgpu },
	{ MGFX_NAMES("vc4"), .guess = guess_vc4 },
	{ MGFX_NAMES("msm", "msm-kms"), .guess = guess_msm },
	{ MGFX_NAMES("rockchip"), .guess = guess_rockchip },
	{ MGFX_NAMES("tidss"), .guess = guess_tidss },
	{ MGFX_NAMES("sun4i-drm"), .guess = guess_sun4i },
	{ MGFX_NAMES("imx-drm"), .guess = guess_imx },
	{ MGFX_NAMES("imx-dcss"), .set = "imx-dcss" },
	{ MGFX_NAMES("imx-lcdif"), .set = "imx-lcdif" },
	{ MGFX_NAMES("mxsfb-drm"), .set = "imx-mxsfb" },
	{ MGFX_NAMES("mediatek"), .set = "mediatek" },
	{ MGFX_NAMES("panel-mipi-dbi", "hx8357d", "ili9163", "ili9225", "ili9341", "ili9486",
		     "mi0283qt", "st7586", "st7735r"), .set = "spi-panel" },
};

void import_rule_set(MgfxProfile *profile, struct dump *dump)
{
	const char *set = NULL, *doubt = "";

	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++) {
		if (!mgfx_names_have(&drivers[i].names, dump->driver))
			continue;
		set = drivers[i].set ?: set_of_device(dump->device);
		if (!set) {
			set = drivers[i].guess(dump);
			doubt = " (a guess, since no known device id tells the generation)";
		}
	}
	if (!set)
		return;
	if (!*set) {
		report_difference(dump, LEFT_OUT, "the rules of %s, since no set is for this chip",
				  dump->driver);
		return;
	}

	copy_text(profile->rule_set, set);
	report_difference(dump, "rules added for its driver (--no-rules leaves them out)", "%s%s",
			  set, doubt);
	/* These panels have no vblanks, so a flip cannot name one as its target. */
	profile->capabilities.flip_target &= !!strcmp(set, "spi-panel");
}
