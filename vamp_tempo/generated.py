"""The files that are made from the descriptors: a C header, the .cat and the .n3."""

import json

from vamp_tempo import descriptors as plugin
from vamp_tempo import protocol, worker_file

KEY = f"vamp:{plugin.LIBRARY}:{plugin.IDENTIFIER}"


def category_file() -> str:
    return f"{KEY}::{plugin.CATEGORY}\n"


def rdf_file() -> str:
    """Sonic Visualiser fails every transform unless the prefix ``doap`` is declared."""
    outputs = "".join(f"    vamp:output :output_{each.identifier} ;\n" for each in plugin.OUTPUTS)
    text = f"""@prefix vamp: <http://purl.org/ontology/vamp/> .
@prefix dc: <http://purl.org/dc/elements/1.1/> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix : <#> .

:library a vamp:PluginLibrary ;
    vamp:identifier "{plugin.LIBRARY}" ;
    dc:title "{plugin.LIBRARY}" ;
    vamp:available_plugin :{plugin.IDENTIFIER} .

:{plugin.IDENTIFIER} a vamp:Plugin ;
    vamp:identifier "{plugin.IDENTIFIER}" ;
    dc:title "{plugin.NAME}" ;
    dc:description "{plugin.DESCRIPTION}" ;
    dc:rights "{plugin.COPYRIGHT}" ;
    foaf:maker [ foaf:name "{plugin.MAKER}" ] ;
{outputs}    vamp:input_domain vamp:TimeDomain .
"""
    for output in plugin.OUTPUTS:
        text += f"""
:output_{output.identifier} a vamp:{"DenseOutput" if output.rate else "SparseOutput"} ;
    vamp:identifier "{output.identifier}" ;
    dc:title "{output.name}" ;
    vamp:unit "{output.unit}" ;
    vamp:bin_count {output.bin_count} .
"""
    return text


def c_header() -> str:
    constants = {
        "PLUGIN_IDENTIFIER": plugin.IDENTIFIER,
        "PLUGIN_NAME": plugin.NAME,
        "PLUGIN_DESCRIPTION": plugin.DESCRIPTION,
        "PLUGIN_MAKER": plugin.MAKER,
        "PLUGIN_COPYRIGHT": plugin.COPYRIGHT,
        "PLUGIN_VERSION": plugin.VERSION,
        "PREFERRED_BLOCK_SIZE": plugin.PREFERRED_BLOCK_SIZE,
        "MAX_CHANNELS": plugin.MAX_CHANNELS,
        "PARAMETER_COUNT": len(plugin.PARAMETERS),
        "OUTPUT_COUNT": len(plugin.OUTPUTS),
        "PROTOCOL_MAGIC": protocol.MAGIC,
        "START_WORKER": worker_file.START_WORKER,
        "MAX_PAYLOAD": protocol.MAX_PAYLOAD,
    } | {f"MESSAGE_{kind.name}": kind.value for kind in protocol.Kind}
    parameters = (
        f"&(const VampParameterDescriptor){_parameter(each)}" for each in plugin.PARAMETERS
    )
    return "\n".join(
        [
            "#pragma once",
            '#include "vamp_abi.h"',
            *(f"#define {name} {json.dumps(value)}" for name, value in constants.items()),
            f"#define PARAMETER_TABLE {{{', '.join(parameters)}}}",
            f"#define OUTPUT_TABLE {{{', '.join(map(_output, plugin.OUTPUTS))}}}",
            "",
        ]
    )


def _struct(described: plugin.Parameter | plugin.Output, **fields: object) -> str:
    def literal(value: object) -> str:
        if isinstance(value, tuple):
            return f"(const char *[]){{{', '.join(map(json.dumps, value))}, 0}}" if value else "0"
        return json.dumps(int(value) if isinstance(value, bool) else value)

    texts = {
        name: getattr(described, name) for name in ("identifier", "name", "description", "unit")
    }
    members = (f".{name} = {literal(value)}" for name, value in (texts | fields).items())
    return f"{{{', '.join(members)}}}"


def _parameter(parameter: plugin.Parameter) -> str:
    return _struct(
        parameter,
        maxValue=parameter.maximum,
        defaultValue=parameter.default,
        isQuantized=bool(parameter.value_names),
        quantizeStep=bool(parameter.value_names),
        valueNames=parameter.value_names,
    )


def _output(output: plugin.Output) -> str:
    low, high = output.extents or (0, 0)
    fixed_rate, variable_rate = 1, 2
    return _struct(
        output,
        hasFixedBinCount=True,
        binCount=output.bin_count,
        binNames=output.bin_names,
        hasKnownExtents=bool(output.extents),
        minValue=low,
        maxValue=high,
        sampleType=fixed_rate if output.rate else variable_rate,
        sampleRate=output.rate or 0,
        hasDuration=output.has_duration,
    )
