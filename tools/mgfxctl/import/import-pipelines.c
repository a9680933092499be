// SPDX-License-Identifier: GPL-2.0-only

/*
 * A plane's colour pipelines. Each choice of its COLOR_PIPELINE names the first operation
 * of one, and each operation's NEXT names the one after it.
 */

#include "import.h"
#include "mgfx/commands.h"

static const char PIPELINES_LEFT_OUT[] = "colour pipelines left out";
static const char OPERATIONS_LEFT_OUT[] = "colour operations left out";

static void report_loss(struct dump *dump, const char *heading, const char *what)
{
	dump->loses_color_ops = true;
	report_difference(dump, heading, "%s", what);
}

static const struct object *find_operation(const struct dump *dump, uint64_t id)
{
	MGFX_FOR_EACH(op, dump->color_ops)
		if (op->id == id)
			return op;

	return NULL;
}

/* The tree has no numbers for choices, but drivers end a pipeline's name with its id. */
static uint64_t first_id_of(const struct property *property, const MgfxChoice *choice)
{
	const char *last_word = strrchr(choice->name, ' ');

	if (!property->numbers_made_up)
		return choice->value;

	return last_word ? strtoull(last_word, NULL, 10) : 0;
}

/* Returns 0 at the end. An early drm_info shows no NEXT, but lists the operations in order. */
static uint64_t next_id_of(const struct dump *dump, const struct object *op)
{
	const struct property *next = property_find(op, "NEXT");

	if (next)
		return next->p.value.bits;
	if (op + 1 == dump->color_ops.items + dump->color_ops.count)
		return 0;
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		const struct property *offer = property_find(&dump->objects[PLANE][i],
							     COLOR_PIPELINE);

		for (unsigned int n = 0; offer && n < offer->p.choices.count; n++)
			if (first_id_of(offer, &offer->p.choices.items[n]) == op[1].id)
				return 0;
	}

	return op[1].id;
}

static const char *type_name_of(const struct object *op)
{
	const struct property *type = property_find(op, "TYPE");

	for (unsigned int i = 0; type && type->complete && i < type->p.choices.count; i++)
		if (type->p.choices.items[i].value == type->p.value.bits)
			return type->p.choices.items[i].name;

	return "one of no known type";
}

static MgfxMask import_curves(struct dump *dump, const struct object *op)
{
	const struct property *curves = property_find(op, "CURVE_1D_TYPE");
	MgfxMask mask = { .given = true };

	for (unsigned int i = 0; curves && i < curves->p.choices.count; i++) {
		const char *name = curves->p.choices.items[i].name;
		int curve = mgfx_names_find(&mgfx_curve_names, name);

		if (curve >= 0)
			mask.bits |= 1u << curve;
		else
			report_loss(dump, "curves left out, which mgfx lacks", name);
	}

	return mask;
}

/* Returns whether mgfx can do the operation. */
static bool import_operation(MgfxOperationSpec *spec, struct dump *dump, const struct object *op)
{
	const struct property *size = property_find(op, "SIZE");
	const char *name = type_name_of(op);
	/* The first versions of the interface had a longer name for a table. */
	int type = mgfx_names_find(&mgfx_op_names,
				   strcmp(name, "1D Curve Custom LUT") ? name : "1D LUT");
	bool usable = type > 0;

	*spec = (MgfxOperationSpec){ .type = type };
	if (type == MGFX_OP_CURVE) {
		spec->curves = import_curves(dump, op);
		usable = spec->curves.bits;
	} else if (type == MGFX_OP_TABLE || type == MGFX_OP_CUBE) {
		uint64_t most = type == MGFX_OP_CUBE ? MGFX_MAX_CUBE_SIDE : MGFX_MAX_TABLE_ENTRIES;

		usable = size && size->p.value.bits >= 2 && size->p.value.bits <= most;
		spec->size = usable ? size->p.value.bits : 0;
	}
	if (!usable)
		report_loss(dump, OPERATIONS_LEFT_OUT, name);
	else if (!property_find(op, "BYPASS"))
		report_difference(dump, MADE_UP, "BYPASS for a colour operation that has none");

	return usable;
}

/* Returns why the pipeline cannot be imported, or NULL. */
static const char *import_chain(MgfxPipelineSpec *spec, struct dump *dump, uint64_t id)
{
	uint64_t bytes = 0;

	for (unsigned int length = 0; id; length++) {
		const struct object *op = find_operation(dump, id);
		MgfxOperationSpec operation;

		if (!op || op->has_gap)
			return "one whose operations the dump lacks";
		if (length == MGFX_MAX_COLOR_OPS)
			return "one of more than 12 operations";
		if (import_operation(&operation, dump, op)) {
			*append(spec->operations, MGFX_MAX_COLOR_OPS, "operations") = operation;
			bytes += mgfx_op_table_size(operation.type, operation.size);
		}
		id = next_id_of(dump, op);
	}
	if (bytes > MGFX_MAX_TABLE_BYTES)
		return "one with more than 5 MiB of tables";

	return spec->operations.count ? NULL : "one with no operation that mgfx has";
}

static bool are_alike(const MgfxPipelineSpec *a, const MgfxPipelineSpec *b)
{
	bool alike = a->operations.count == b->operations.count;

	for (unsigned int i = 0; alike && i < a->operations.count; i++) {
		const MgfxOperationSpec *x = &a->operations.items[i], *y = &b->operations.items[i];

		alike = x->type == y->type && x->size == y->size &&
			x->curves.bits == y->curves.bits;
	}

	return alike;
}

/* Planes with the same operations share one entry of the profile. */
static void offer_pipeline(MgfxProfile *profile, struct dump *dump, const MgfxPipelineSpec *new)
{
	MGFX_FOR_EACH(old, profile->pipelines) {
		if (are_alike(old, new) && !(old->planes.bits & new->planes.bits)) {
			old->planes.bits |= new->planes.bits;
			return;
		}
	}
	if (profile->pipelines.count == MGFX_MAX_PLANES)
		report_loss(dump, PIPELINES_LEFT_OUT, "those past 32");
	else
		*(MgfxPipelineSpec *)profile_append(profile, "color-pipelines") = *new;
	report_difference(dump, "only with --kernel latest", "colour pipelines");
}

void import_pipelines(MgfxProfile *profile, struct dump *dump, const struct object *plane)
{
	const struct property *offer = property_find(plane, COLOR_PIPELINE);

	if (!offer)
		return;
	if (!property_find(plane, "COLOR_ENCODING"))
		report_difference(dump, MISSING,
				  "any COLOR_ENCODING and COLOR_RANGE, which pipelines hide");

	MGFX_FOR_EACH(choice, offer->p.choices) {
		MgfxPipelineSpec spec = { { 1u << (profile->planes.count - 1), .given = true } };
		const char *flaw;

		if (!strcmp(choice->name, "Bypass"))
			continue;
		flaw = import_chain(&spec, dump, first_id_of(offer, choice));
		if (flaw)
			report_loss(dump, PIPELINES_LEFT_OUT, flaw);
		else
			offer_pipeline(profile, dump, &spec);
	}
}
