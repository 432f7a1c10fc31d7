<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-earpatch">
    <comment>earpatch pack</comment>
    <sub-class-of type="application/zip"/>
    <icon name="earpatch"/>
    <glob pattern="*.earpatch"/>
  </mime-type>
</mime-info>
