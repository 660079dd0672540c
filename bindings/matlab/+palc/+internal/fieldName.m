function key = fieldName(name, given)
    % FIELDNAME  The field of a struct that stands for a name. MATLAB needs an identifier, and makes one as readtable
    %   does; Octave takes any text. With the struct GIVEN, it is whichever of the two that has.
    if nargin > 1
        exact = any(strcmp(name, fieldnames(given)));
    else
        exact = exist('OCTAVE_VERSION', 'builtin') > 0;
    end
    key = name;
    if ~exact && ~isvarname(name)
        key = matlab.lang.makeValidName(name);
    end
end
