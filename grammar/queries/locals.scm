; Values only: tasks, ports, locks and resources have namespaces of their own, which scopes cannot express.

[(source_file) (application) (task)] @local.scope

(constant name: (identifier) @local.definition.constant)
(variable name: (identifier) @local.definition.var)
(parameter name: (identifier) @local.definition.parameter)

(_expression/identifier) @local.reference
(assignment name: (identifier) @local.reference)
