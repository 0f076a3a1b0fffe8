/* A config as libconfig's tree, in which every setting knows where the user wrote it. Only the
 * sources of this folder see inside the tree. */
#ifndef HS_CONFIG_DOCUMENT_H
#define HS_CONFIG_DOCUMENT_H

#include "config/keys.h"
#include "config/tidy.h"

typedef struct config_setting_t hs_setting;

struct hs_document {
    struct config_t
        *tree; /* NULL until it is parsed; the document is silent on every key till then */
    struct hs_tidy tidy;
    const char *origin;
    struct hs_error *error; /* where every function that takes the document reports */
};

void hs_document_init(struct hs_document *document, const char *origin, struct hs_error *error);
void hs_document_free(struct hs_document *document);

/* Builds the tree, once document->tidy has been filled. */
bool hs_document_parse(struct hs_document *document);

/* Applies one "KEY=VALUE". */
bool hs_document_override(struct hs_document *document, const char *assignment);

/* Refuses a key that the table lacks, and a group that is not written as one. */
bool hs_document_check_keys(const struct hs_document *document);

/* The same for one group, which must hold only keys of this path in the table. */
bool hs_document_check_group(const struct hs_document *document, const hs_setting *group,
                             const char *path);

/* Leads a message that begins with a key's path by the place where that key stands. */
void hs_document_locate(const struct hs_document *document);

/* NULL if the config is silent. */
const hs_setting *hs_document_find(const struct hs_document *document, enum hs_key key);

/* The outermost group. */
hs_setting *hs_document_root(const struct hs_document *document);

/* The place of a setting; for NULL, the whole document's. */
struct hs_place hs_document_place(const struct hs_document *document, const hs_setting *setting);

/* "sweep.dt.count". An element of a list has the list's path. */
struct hs_key_path hs_setting_path(const hs_setting *setting);

/* Puts "file:line: key is value; " in front of the message. */
void hs_setting_prefix(const struct hs_document *document, const hs_setting *setting);

/* Refuses a setting's value. The message goes on from the prefix above. */
#define HS_REFUSE_VALUE(document, setting, ...)                                                    \
    (hs_error_set((document)->error, HS_BAD_INPUT, __VA_ARGS__),                                   \
     hs_setting_prefix(document, setting), false)

/* Refuses with a whole message, at the place of a key that may be absent. */
#define HS_REFUSE_KEY(document, key, ...)                                                          \
    HS_REFUSE_AT((document)->error, hs_document_place(document, hs_document_find(document, key)),  \
                 __VA_ARGS__)

#endif
