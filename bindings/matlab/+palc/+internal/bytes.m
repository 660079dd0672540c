function encoded = bytes(name, value)
    % BYTES  Text, as UTF-8.
    if isa(value, 'string') && isscalar(value)
        value = char(value);
    end
    if ~ischar(value) || size(value, 1) > 1 || any(value == 0)
        error('palc:argument', '%s is a %s, but it must be one piece of text', name, palc.internal.describe(value));
    end
    encoded = zeros(1, 0, 'uint8');
    if ~isempty(value)
        encoded = unicode2native(value, 'UTF-8');
    end
end
