/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What can be done to any field of a profile, given its row in the schema.
 */
#include <stdlib.h>
#include "schema.h"

void mgfx_field_init(const MgfxField *field, void *value)
{
    switch (field->kind) {
    case MGFX_FIELD_FLAG:
        *(bool *)value = field->fallback;
        break;
    case MGFX_FIELD_NUMBER ... MGFX_FIELD_NAME:
        *(uint32_t *)value = field->fallback;
        break;
    case MGFX_FIELD_SIZE:
        *(MgfxSize *)value = (MgfxSize) { field->fallback, field->fallback };
        break;
    case MGFX_FIELD_OBJECT:
        for (const MgfxField *f = field->inner; f->kind; f++) {
            mgfx_field_init(f, (char *)value + f->offset);
        }
        break;
    default:
        /* The others are all zeros, as they were allocated. */
        break;
    }
}

static bool is_zero(const char *bytes, size_t size)
{
    return !*bytes && !memcmp(bytes, bytes + 1, size - 1);
}

bool mgfx_field_is_default(const MgfxField *field, const void *value)
{
    const MgfxSize *size = value;

    switch (field->kind) {
    case MGFX_FIELD_FLAG:
        return *(const bool *)value == field->fallback;
    case MGFX_FIELD_NUMBER ... MGFX_FIELD_NAME:
        return *(const uint32_t *)value == field->fallback;
    case MGFX_FIELD_INTEGER:
        return !((const MgfxInteger *)value)->bits;
    case MGFX_FIELD_SIZE:
        return size->width == field->fallback && size->height == size->width;
    case MGFX_FIELD_NAMES:
    case MGFX_FIELD_INDICES:
        return !((const MgfxMask *)value)->given;
    case MGFX_FIELD_TEXT:
        return field->spelling->allocates
               ? !((const MgfxBytes *)value)->given
               : is_zero(value, field->spelling->size);
    case MGFX_FIELD_LIST:
        return !((const MgfxList *)value)->given;
    case MGFX_FIELD_OBJECT:
        for (const MgfxField *f = field->inner; f->kind; f++) {
            if (!mgfx_field_is_default(f, (const char *)value + f->offset)) {
                return false;
            }
        }
        return true;
    default:
        return true;
    }
}

void mgfx_field_free(const MgfxField *field, void *value)
{
    MgfxList *list = value;

    if (field->kind == MGFX_FIELD_OBJECT) {
        for (const MgfxField *f = field->inner; f->kind; f++) {
            mgfx_field_free(f, (char *)value + f->offset);
        }
    } else if (field->kind == MGFX_FIELD_LIST) {
        for (uint32_t i = 0; i < list->count; i++) {
            mgfx_field_free(field->inner,
                            (char *)list->items + i * field->item_size);
        }
        free(list->items);
    } else if (field->kind == MGFX_FIELD_TEXT && field->spelling->allocates) {
        free(list->items);
    }
}

const MgfxField *mgfx_field_find(const MgfxField *object, const char *key)
{
    for (const MgfxField *f = object->inner; f->kind; f++) {
        if (!strcmp(f->key, key)) {
            return f;
        }
    }
    return NULL;
}
