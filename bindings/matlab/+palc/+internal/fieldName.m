function key = fieldName(name, names, given)
    % FIELDNAME  The field of a struct that stands for one of some NAMES. MATLAB needs an identifier, and makes one as
    %   readtable does; Octave takes any text. With the struct GIVEN, it is whichever of the two that has.
    if nargin > 2
        exact = any(strcmp(name, fieldnames(given)));
    else
        exact = exist('OCTAVE_VERSION', 'builtin') > 0;
    end
    key = name;
    if ~exact && ~isvarname(name)
        keys = palc.internal.identifiers(names);
        key = keys{find(strcmp(name, names), 1)};
    end
end
