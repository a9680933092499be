/* SPDX-License-Identifier: MIT */
/*
 * What the demos share. Each plays until it is stopped. Given a number, it holds
 * that frame. It prints one line once its picture is up.
 */

#ifndef DEMO_H
#define DEMO_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* A sine whose period is in whole steps */
static inline int wave(int step, int period, int amplitude)
{
	return lround(amplitude * sin(2 * M_PI * step / period));
}

/* From one 0xRRGGBB colour to another */
static inline uint32_t blend(uint32_t from, uint32_t to, int step, int steps)
{
	uint32_t color = 0;

	for (int shift = 0; shift < 24; shift += 8)
		color |= ((from >> shift & 255) * (steps - step) + (to >> shift & 255) * step) /
			 steps << shift;

	return color;
}

/* A loop of 256 colours through four */
static inline uint32_t color_loop(const uint32_t stops[4], unsigned int i)
{
	return blend(stops[i / 64 % 4], stops[(i / 64 + 1) % 4], i % 64, 64);
}

/* The frame to show in this round of the main loop */
static inline int demo_frame(int argc, char **argv, int round)
{
	if (round == 3) {
		puts("playing");
		fflush(stdout);
	}

	return argc > 1 ? atoi(argv[1]) : round;
}

#endif
