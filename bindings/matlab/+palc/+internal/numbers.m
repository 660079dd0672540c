function converted = numbers(name, value, count)
    % NUMBERS  Real numbers of any class, as full doubles. With COUNT, a column of that many.
    if ~(isnumeric(value) || islogical(value)) || ~isreal(value) || ~ismatrix(value)
        error('palc:argument', '%s is a %s, but it must be a real matrix', name, palc.internal.describe(value));
    end
    converted = full(double(value));
    if nargin > 2
        if numel(value) ~= count || min(size(value)) > 1
            error('palc:argument', '%s is a %s, but it needs %d values', name, palc.internal.describe(value), count);
        end
        converted = converted(:);
    end
end
