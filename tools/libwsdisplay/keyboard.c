// SPDX-License-Identifier: MIT
/*
 * The keyboard's requests. It is a PC's, with the US layout.
 */

#include <errno.h>
#include <linux/input-event-codes.h>
#include <linux/kd.h>

#include <dev/wscons/wsksymdef.h>

#include "screen.h"

/* NetBSD's code of a key is its XT scan code, with this in place of the prefix 0xe0. */
#define EXTENDED 0x80
#define CODES 256

/* By Linux's code, which is NetBSD's too unless one is given */
static const struct {
	keysym_t plain, shifted;
	uint8_t code;
} keys[CODES] = {
	[KEY_ESC] = { KS_Escape }, [KEY_1] = { KS_1, KS_exclam }, [KEY_2] = { KS_2, KS_at },
	[KEY_3] = { KS_3, KS_numbersign }, [KEY_4] = { KS_4, KS_dollar },
	[KEY_5] = { KS_5, KS_percent }, [KEY_6] = { KS_6, KS_asciicircum },
	[KEY_7] = { KS_7, KS_ampersand }, [KEY_8] = { KS_8, KS_asterisk },
	[KEY_9] = { KS_9, KS_parenleft }, [KEY_0] = { KS_0, KS_parenright },
	[KEY_MINUS] = { KS_minus, KS_underscore }, [KEY_EQUAL] = { KS_equal, KS_plus },
	[KEY_LEFTBRACE] = { KS_bracketleft, KS_braceleft },
	[KEY_RIGHTBRACE] = { KS_bracketright, KS_braceright },
	[KEY_SEMICOLON] = { KS_semicolon, KS_colon },
	[KEY_APOSTROPHE] = { KS_apostrophe, KS_quotedbl },
	[KEY_GRAVE] = { KS_grave, KS_asciitilde }, [KEY_BACKSLASH] = { KS_backslash, KS_bar },
	[KEY_COMMA] = { KS_comma, KS_less }, [KEY_DOT] = { KS_period, KS_greater },
	[KEY_SLASH] = { KS_slash, KS_question }, [KEY_102ND] = { KS_less, KS_greater },
	[KEY_A] = { KS_a, KS_A }, [KEY_B] = { KS_b, KS_B }, [KEY_C] = { KS_c, KS_C },
	[KEY_D] = { KS_d, KS_D }, [KEY_E] = { KS_e, KS_E }, [KEY_F] = { KS_f, KS_F },
	[KEY_G] = { KS_g, KS_G }, [KEY_H] = { KS_h, KS_H }, [KEY_I] = { KS_i, KS_I },
	[KEY_J] = { KS_j, KS_J }, [KEY_K] = { KS_k, KS_K }, [KEY_L] = { KS_l, KS_L },
	[KEY_M] = { KS_m, KS_M }, [KEY_N] = { KS_n, KS_N }, [KEY_O] = { KS_o, KS_O },
	[KEY_P] = { KS_p, KS_P }, [KEY_Q] = { KS_q, KS_Q }, [KEY_R] = { KS_r, KS_R },
	[KEY_S] = { KS_s, KS_S }, [KEY_T] = { KS_t, KS_T }, [KEY_U] = { KS_u, KS_U },
	[KEY_V] = { KS_v, KS_V }, [KEY_W] = { KS_w, KS_W }, [KEY_X] = { KS_x, KS_X },
	[KEY_Y] = { KS_y, KS_Y }, [KEY_Z] = { KS_z, KS_Z }, [KEY_BACKSPACE] = { KS_Delete },
	[KEY_TAB] = { KS_Tab }, [KEY_ENTER] = { KS_Return }, [KEY_SPACE] = { KS_space },
	[KEY_LEFTSHIFT] = { KS_Shift_L }, [KEY_RIGHTSHIFT] = { KS_Shift_R },
	[KEY_CAPSLOCK] = { KS_Caps_Lock }, [KEY_NUMLOCK] = { KS_Num_Lock },
	[KEY_SCROLLLOCK] = { KS_Hold_Screen }, [KEY_LEFTCTRL] = { KS_Control_L },
	[KEY_LEFTALT] = { KS_Alt_L }, [KEY_KPASTERISK] = { KS_KP_Multiply },
	[KEY_KPMINUS] = { KS_KP_Subtract }, [KEY_KPPLUS] = { KS_KP_Add }, [KEY_F1] = { KS_f1 },
	[KEY_F2] = { KS_f2 }, [KEY_F3] = { KS_f3 }, [KEY_F4] = { KS_f4 }, [KEY_F5] = { KS_f5 },
	[KEY_F6] = { KS_f6 }, [KEY_F7] = { KS_f7 }, [KEY_F8] = { KS_f8 }, [KEY_F9] = { KS_f9 },
	[KEY_F10] = { KS_f10 }, [KEY_F11] = { KS_f11 }, [KEY_F12] = { KS_f12 },
	[KEY_KP0] = { KS_KP_Insert, KS_KP_0 }, [KEY_KP1] = { KS_KP_End, KS_KP_1 },
	[KEY_KP2] = { KS_KP_Down, KS_KP_2 }, [KEY_KP3] = { KS_KP_Next, KS_KP_3 },
	[KEY_KP4] = { KS_KP_Left, KS_KP_4 }, [KEY_KP5] = { KS_KP_Begin, KS_KP_5 },
	[KEY_KP6] = { KS_KP_Right, KS_KP_6 }, [KEY_KP7] = { KS_KP_Home, KS_KP_7 },
	[KEY_KP8] = { KS_KP_Up, KS_KP_8 }, [KEY_KP9] = { KS_KP_Prior, KS_KP_9 },
	[KEY_KPDOT] = { KS_KP_Delete, KS_KP_Decimal },
	[KEY_KPENTER] = { KS_KP_Enter, .code = EXTENDED | 0x1c },
	[KEY_RIGHTCTRL] = { KS_Control_R, .code = EXTENDED | 0x1d },
	[KEY_KPSLASH] = { KS_KP_Divide, .code = EXTENDED | 0x35 },
	[KEY_SYSRQ] = { KS_Print_Screen, .code = EXTENDED | 0x37 },
	[KEY_RIGHTALT] = { KS_Alt_R, .code = EXTENDED | 0x38 },
	[KEY_HOME] = { KS_Home, .code = EXTENDED | 0x47 },
	[KEY_UP] = { KS_Up, .code = EXTENDED | 0x48 },
	[KEY_PAGEUP] = { KS_Prior, .code = EXTENDED | 0x49 },
	[KEY_LEFT] = { KS_Left, .code = EXTENDED | 0x4b },
	[KEY_RIGHT] = { KS_Right, .code = EXTENDED | 0x4d },
	[KEY_END] = { KS_End, .code = EXTENDED | 0x4f },
	[KEY_DOWN] = { KS_Down, .code = EXTENDED | 0x50 },
	[KEY_PAGEDOWN] = { KS_Next, .code = EXTENDED | 0x51 },
	[KEY_INSERT] = { KS_Insert, .code = EXTENDED | 0x52 },
	[KEY_DELETE] = { KS_KP_Delete, .code = EXTENDED | 0x53 },
	[KEY_LEFTMETA] = { KS_Meta_L, .code = EXTENDED | 0x5b },
	[KEY_RIGHTMETA] = { KS_Meta_R, .code = EXTENDED | 0x5c },
	[KEY_COMPOSE] = { KS_Menu, .code = EXTENDED | 0x5d },
	[KEY_PAUSE] = { KS_Pause, .code = 0x7f },
};

/* NetBSD's bit of each light, and Linux's */
static const int lights[][2] = {
	{ WSKBD_LED_CAPS, LED_CAP }, { WSKBD_LED_NUM, LED_NUM }, { WSKBD_LED_SCROLL, LED_SCR },
};

int libws_key_code(unsigned int linux_code)
{
	if (linux_code >= CODES || !keys[linux_code].plain)
		return 0;

	return keys[linux_code].code ?: linux_code;
}

static int get_map(struct wskbd_map_data *data)
{
	const keysym_t none = KS_voidSymbol;

	if (data->maplen > CODES)
		data->maplen = CODES;
	if (data->maplen && !data->map)
		return -EFAULT;

	for (unsigned int i = 0; i < data->maplen; i++)
		data->map[i] = (struct wscons_keymap){ none, { none, none }, { none, none } };
	for (unsigned int i = 0; i < CODES; i++) {
		keysym_t plain = keys[i].plain, shifted = keys[i].shifted ?: plain;
		unsigned int code = libws_key_code(i);

		/* Programs tell Backspace from Delete by this command. */
		if (code && code < data->maplen)
			data->map[code] = (struct wscons_keymap){
				i == KEY_BACKSPACE ? KS_Cmd_ResetEmul : none,
				{ plain, shifted }, { plain, shifted },
			};
	}

	return 0;
}

static int convert_lights(int bits, bool from_linux)
{
	int converted = 0;

	for (int i = 0; i < 3; i++)
		if (bits & lights[i][from_linux])
			converted |= lights[i][!from_linux];

	return converted;
}

/* Ends a raw mode, and leaves either of Linux's translating modes as it is. */
int libws_keyboard_translate(int tty)
{
	int mode;

	if (ioctl(tty, KDGKBMODE, &mode))
		return -errno;

	return mode != K_XLATE && ioctl(tty, KDSKBMODE, K_UNICODE) ? -errno : 0;
}

int libws_keyboard_request(int tty, unsigned int request, void *argument)
{
	int *number = argument;
	unsigned char lit;

	switch (request) {
	case WSKBDIO_GTYPE:
		*number = WSKBD_TYPE_PC_XT;
		return 0;
	case WSKBDIO_GETENCODING:
		*number = KB_US;
		return 0;
	case WSKBDIO_GETMAP:
		return get_map(argument);
	case WSKBDIO_GETMODE:
		if (ioctl(tty, KDGKBMODE, number))
			return -errno;
		*number = *number == K_RAW ? WSKBD_RAW : WSKBD_TRANSLATED;
		return 0;
	case WSKBDIO_SETMODE:
		if (*number == WSKBD_RAW)
			return ioctl(tty, KDSKBMODE, K_RAW) ? -errno : 0;
		return *number == WSKBD_TRANSLATED ? libws_keyboard_translate(tty) : -EINVAL;
	case WSKBDIO_GETLEDS:
		if (ioctl(tty, KDGETLED, &lit))
			return -errno;
		*number = convert_lights(lit, true);
		return 0;
	case WSKBDIO_SETLEDS:
		return ioctl(tty, KDSETLED, convert_lights(*number, false)) ? -errno : 0;
	default:
		return -ENOTTY;
	}
}
