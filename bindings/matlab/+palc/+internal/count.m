function converted = count(name, value, most)
    % COUNT  A whole number from 1 to MOST.
    converted = palc.internal.numbers(name, value, 1);
    if ~(converted >= 1 && converted <= most && converted == round(converted))
        error('palc:argument', '%s is %g, but it must be a whole number from 1 to %d', name, converted, most);
    end
end
