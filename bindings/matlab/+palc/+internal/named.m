function chosen = named(pairs, varargin)
    % NAMED  Reads a method's name-value pairs, in any case. The other arguments are the names and their defaults.
    names = varargin(1:2:end);
    chosen = cell2struct(varargin(2:2:end), names, 2);
    if mod(numel(pairs), 2) ~= 0
        error('palc:argument', 'options come in name-value pairs, but %d arguments were given', numel(pairs));
    end
    for i = 1:2:numel(pairs)
        name = char(palc.internal.bytes('an option''s name', pairs{i}));
        if ~any(strcmpi(name, names))
            error('palc:argument', 'unknown option "%s"; here they are %s', name, strjoin(names, ', '));
        end
        chosen.(names{strcmpi(name, names)}) = pairs{i + 1};
    end
end
