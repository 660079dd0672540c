function index = position(what, key, names)
    % POSITION  Which of the inputs, or of the outputs, a name or a number means.
    index = [];
    if ischar(key) || isa(key, 'string')
        shown = ['"' char(key) '"'];
        index = find(strcmp(char(key), names));
        if isempty(index)
            index = find(strcmp(char(key), palc.internal.identifiers(names)), 1);
        end
    elseif isnumeric(key) && isscalar(key)
        shown = num2str(key);
        index = find(key == 1:numel(names));
    else
        shown = ['a ' palc.internal.describe(key)];
    end
    if isempty(index)
        error('palc:argument', '%s is %s, which is unknown; the names are %s', what, shown, strjoin(names, ', '));
    end
end
