"""A bridge and its study, drafted from a few facts.

The rules of proportion are American, so this package works in feet, inches and kips.
"""

KINDS = {
    "box-girder": "A continuous concrete box girder that is cast with its columns",
    "girders": "Continuous girders on rubber pads, over bents with caps",
    "simple-spans": "Simply supported girders on rubber pads, with a joint over each bent",
}
