function converted = count(name, value, most, least)
    % COUNT  A whole number from LEAST, 1 by default, to MOST.
    if nargin < 4
        least = 1;
    end
    converted = palc.internal.numbers(name, value, 1);
    if ~(converted >= least && converted <= most && converted == round(converted))
        error('palc:argument', '%s is %g, but it must be a whole number from %d to %d', name, converted, least, most);
    end
end
